(** What was worked out for the last few hypotheses of each name. The goals of a proof share most of
    their hypotheses, and Coq shares those physically. *)

type 'a t

val create : unit -> 'a t

val find : 'a t -> Names.Id.t -> fits:('a -> bool) -> (unit -> 'a) -> 'a
(** A kept value that fits, or else a new one. *)

val clear : 'a t -> unit
