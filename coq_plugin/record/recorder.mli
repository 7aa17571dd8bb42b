(** Takes sentences apart into steps, and keeps the goal before each. *)

type step = private {
  span : int * int;
  goal : Evar.t;
  env : Environ.env;
  sigma : Evd.evar_map;
  conclusion : EConstr.t;
}
(** One tactic about to run on one goal. *)

val mark : Spans.token list Lazy.t -> (Loc.t -> Compat.tactic) -> Compat.tactic -> Compat.tactic
(** A tactic with a marker before each of its steps, given the tokens of its sentence. *)

val instrument : Source.t -> Compat.sentence -> Compat.sentence * int list
(** The sentence with a marker before each of its tactics, and where those tactics start. *)

val harvest : Proof.t -> step list
(** The steps of the sentence last instrumented that were not backtracked, newest first. *)

val watch : int -> (unit -> unit) -> step option
(** [watch start f] runs [f], and gives the first step of the tactic at byte [start], at which it
    stops [f]. *)

val parents : Evd.evar_map -> Evar.t array -> int array
(** Given the goal of each step of a finished proof, the position of the step that made it, or -1.
*)

val maker : Evd.evar_map -> Evar.t -> step list -> step option
(** The step that made an open goal, given the steps of earlier sentences, newest first. *)

val describe : printed:bool -> Source.t -> Evd.evar_map -> step list -> (string * Wire.json) list
(** The terms and steps of a finished proof. Steps are given oldest first. *)
