(** Which terms compute, and single steps of that, which saturation takes as equations. *)

type definition =
  | Undefined
  | Plain  (** it unfolds whatever its arguments are *)
  | By_cases of int option  (** it first looks at an argument, at this position if that is known *)

val definition : Environ.env -> Evd.evar_map -> Operator.t -> definition

val inspected : Environ.env -> Evd.evar_map -> Outline.t -> Outline.t option
(** The argument that a [match], or a function that is defined by cases, looks at. *)

val is_redex : Environ.env -> Evd.evar_map -> Outline.t -> bool
(** Whether that argument has a constructor at its head. *)

val hides_cases : Environ.env -> Evd.evar_map -> Operator.t -> bool
(** Whether it is a definition with no recursion that holds a [match] or is a formula. *)

val is_coercion : Operator.t -> bool
(** Whether it only reads a boolean as a proposition. *)

val is_decision : Operator.t -> bool
(** Whether its result carries a proof. Such a function is used by cases, and is never unfolded. *)

val step : effort:int ref -> Ground.store -> Ground.t -> Ground.t option
(** What a term unfolds or reduces to, unless that is large or holds an anonymous recursion. *)
