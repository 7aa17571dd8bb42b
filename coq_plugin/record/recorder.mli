(** Takes sentences apart into steps, and keeps the goal before each. *)

(** One tactic about to run on one goal. *)
type step = private {
  span : int * int;
  goal : Evar.t;
  env : Environ.env;
  sigma : Evd.evar_map;
  conclusion : EConstr.t;
}

(** A tactic with a marker before each of its steps. *)
val mark : (Loc.t -> Compat.tactic) -> Compat.tactic -> Compat.tactic

(** The sentence with a marker before each of its tactics, and where those tactics start. *)
val instrument : Compat.sentence -> Compat.sentence * int list

(** The steps of the sentence last instrumented that were not backtracked, newest first. *)
val harvest : Proof.t -> step list

(** [watch start f] runs [f], and gives the first step of the tactic at byte [start], at which
    it stops [f]. *)
val watch : int -> (unit -> unit) -> step option

(** Given the goal of each step of a finished proof, the position of the step that made it, or -1. *)
val parents : Evd.evar_map -> Evar.t array -> int array

(** The step that made an open goal, given the steps of earlier sentences, newest first. *)
val maker : Evd.evar_map -> Evar.t -> step list -> step option

(** The terms and steps of a finished proof. Steps are given oldest first. *)
val describe :
  printed:bool -> Source.t -> Evd.evar_map -> step list -> (string * Wire.json) list
