(** Coq's warnings, as data. *)

val warnings : (unit -> 'a) -> 'a * string list
(** The result of some work, and the warnings that it gave, each on one line. *)
