(** Bugs in this plugin. Coq would call each an anomaly of its own, and ask for a report. *)

val is_interrupt : exn -> bool
(** Whether the user has stopped Coq, at a terminal or by typing in an editor. *)

val is_bug : exn -> bool
(** Whether an exception is a bug, and not Coq's refusal of something. *)

val explain : string -> exn -> string
(** What to tell the user of a bug that was met while doing something. *)

val note : string -> exn -> unit
(** Keeps a bug that need not end the work, for [take]. Any other exception is dropped. *)

val tolerate : string -> (unit -> 'a) -> 'a option
(** [tolerate doing f] is [None] if Coq refuses [f], or if [f] meets a bug, which is noted. *)

val own : string -> (unit -> 'a) -> 'a
(** Runs our code from within Coq's. A bug becomes an ordinary error that names us. *)

val take : unit -> string list
(** The explanations noted since the last call. Each is given once in a process. *)
