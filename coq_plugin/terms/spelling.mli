(** The names that Coq knows here, for mending those that it does not. *)

val vocabulary : unit -> string list
(** The last part of each constant's, constructor's and Ltac tactic's name, once. *)

val homes : string -> string list
(** The shortest name of each global and tactic whose name ends as given, imported or not. *)
