(** What a reviewer would not keep in a proof that Coq accepts: warnings, and names that are not
    meant to be written. *)

type t = { name : string;  (** as written, or "" if it is about no name *) text : string }

val is_private : Names.GlobRef.t -> bool
(** Whether [Search] hides it, another file keeps it local, or Coq made its name up. *)

val of_names : is_hypothesis:(Names.Id.t -> bool) -> string -> t list
(** The names in some text that are private or deprecated. *)

val of_warning : string -> t

val warning_in : (unit -> 'a) -> string option
(** The first warning that the user would see from a function, which must be known not to fail. *)

val keeping_flags : (unit -> 'a) -> 'a
(** The functions above change the flags of warnings for a moment. A time limit may cut them short,
    so this goes around it. *)
