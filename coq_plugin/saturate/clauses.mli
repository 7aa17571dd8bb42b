(** The lemmas of the environment that saturation may use on a goal, by the heads that trigger them.
    A lemma takes part if it has few symbols that the goal lacks. *)

type t

type entry = { clause : Clause.t; trigger : Clause.trigger; cost : float }
(** The cost is that of using the lemma in this way, wherever it fits. *)

val prepare : Premises.t -> unit
(** Does the work that is the same for every goal. *)

val select : Premises.t -> Arithmetic.reach -> Proposal.goal -> t
(** What a decision procedure knows anyway is left out. *)

val triggered : t -> Operator.t -> Clause.mode -> entry list
(** In the order of [soonest]. *)

val soonest : entry -> float
(** About the least that an instance can cost. *)

val weigh : identity:string -> (string * int) list -> unit
(** How often stored proofs use the lemmas with each last name. *)

val weights : unit -> string option
(** The identity of the counts in use, unless a library has been loaded since they were given. *)

val equivalences : Premises.t -> int list
(** The symbols of the relations that are declared to be equivalences. *)

val declared_equivalence : Environ.env -> Evd.evar_map -> Outline.t -> int option
(** The relation, if a statement declares one. *)
