(** Matching a clause's triggers up to the equalities of an e-graph, and the instances that gives.
*)

type found = private {
  clause : Clause.t;
  bindings : Egraph.node option array;
  met : (Clause.source * Ground.t) list;  (** the terms that its patterns matched *)
  cost : float;  (** that of the dearest of those *)
}

val matches :
  Egraph.t ->
  wanted:(Egraph.node -> float option) ->
  effort:int ref ->
  Clause.t ->
  Clause.trigger ->
  Egraph.node ->
  (found -> unit) ->
  unit
(** With the trigger's first sighting at a node. It adds the work that it does to [effort]. *)

val guesses : Clause.t -> Egraph.node list -> found list
(** For a clause with few variables, a few ways to give each one of the first nodes of its type. *)

val key : found -> int
(** Equal for matches that give equal instances. *)

val novelty : Egraph.t -> found -> Clause.pattern -> int * Egraph.node option
(** How many nodes a pattern's instance would add, and its node if it has one. *)

type instance = {
  premises : Ground.t list;
  conclusion : Ground.t Lazy.t;
  arguments : Derivation.argument list Lazy.t;
}

val instance : Ground.store -> found -> instance
