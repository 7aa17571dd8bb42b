(** Coq's warnings, as data. *)

val warnings : (unit -> 'a) -> 'a * string list
(** The result of some work, and the warnings that it gave, each on one line. *)

val notices : (unit -> 'a) -> 'a * string list
(** What a command such as [Search] printed meanwhile. *)
