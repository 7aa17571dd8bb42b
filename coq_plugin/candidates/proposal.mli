(** Something to try on a goal, with measurements from which Python ranks it.
    [tactician_store/candidates/forms.py] makes tactics of each kind. *)

type t = { kind : string; subject : string; place : string; measures : Wire.json Lazy.t }

val to_json : t -> Wire.json

val define_measures : string -> (string * ('a -> float)) list -> 'a -> Wire.json Lazy.t
(** Defines a kind of named measurements. They are sent in hundredths. *)

type goal = private {
  env : Environ.env;
  sigma : Evd.evar_map;
  conclusion : Outline.t;
  hypotheses : (Names.Id.t * Outline.t) list;  (** newest first *)
}
(** A goal in the form that both sources of leads read. *)

val goal : Evd.evar_map * Environ.env * EConstr.t -> goal

val facts : goal -> (Names.Id.t * Outline.t) list
(** The hypotheses that are propositions, newest first. *)

val subterms : Outline.t -> (Outline.t * int) list
(** The distinct subterms with no bound variable in them, outermost first, with their depths. *)

val text : Environ.env -> Evd.evar_map -> EConstr.t -> string

val fresh : (Names.Id.t -> bool) -> Names.Id.t -> Names.Id.t
(** The name, with a number if it is taken or is a global's. *)

val print : goal -> EConstr.t -> string option
(** A term's text, if it is short and has no existential variable. *)

val print_at : goal -> string -> int list -> string option
(** As [print], for the subterm at a path in a hypothesis, or with no name, in the conclusion. *)

val name : goal -> Names.GlobRef.t -> string

val best_name : goal -> Premises.t -> Premises.statement -> Names.GlobRef.t
(** Of all that a statement has, the one that a person would write. *)
