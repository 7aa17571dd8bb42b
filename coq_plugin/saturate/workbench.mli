(** The state of one saturation, and its agenda. Costs add up along a line of reasoning, and the
    cheapest work is done first. *)

open Egraph
module Agenda : Map.S with type key = float * int

(** What cannot be settled without supposing something. *)
type question =
  | Split of node * evidence  (** a disjunction or existential statement that holds *)
  | Show of node  (** an implication, negation or general statement that is wanted *)

type frame = {
  agenda : (unit -> unit) Agenda.t;
  planned : Int.Set.t;  (** the matchings and reductions in the agenda *)
  seen : Int.Set.t;  (** instances and reductions *)
  wanted : float Int.Map.t;
  on_wanted : (float -> unit) list Int.Map.t;
  local : (Clause.mode -> node -> unit) list Int.Map.t;  (** from general facts, by head *)
  guessers : (float * (node list -> unit)) list;  (** each tries a general fact on some terms *)
  questions : (float * question) list;
  system : Linear.t;
  cited : evidence Int.Map.t;  (** the facts of the system *)
  comparisons : (node * Linear.claim) list;  (** that are wanted *)
  checked : (Linear.t * int) Int.Map.t;
      (** the system in which each was last tried, and how often *)
  by_sum : node Int.Map.t;
  contradiction : evidence option;
  dearest : float;  (** the cost past which nothing is planned *)
}
(** All that a supposition may change, apart from the graph. Maps and sets are by a term's number.
*)

type t = {
  store : Ground.store;
  graph : Egraph.t;
  clauses : Clauses.t;
  name : Premises.statement -> Names.GlobRef.t;
  arithmetic : Arithmetic.t;
  favoured : int list;
  doubted : Derivation.doubts;
  mutable equivalences : int list;
  asked : (int * int) list;
      (** the equivalences in the conclusion, each after the sort of its sides *)
  uses : int Outline.Table.t;  (** the matches of each statement *)
  effort : int ref;
  mutable now : float;  (** the cost of the work in hand *)
  mutable frame : frame;
}

val create :
  Premises.t -> Ground.store -> Proposal.goal -> favoured:int list -> doubted:Derivation.doubts -> t
(** Lemmas with a [favoured] label are tried sooner. *)

val effort : t -> int
(** The work so far, in units that do not depend on the machine. *)

val spend : t -> int -> unit
val id : node -> int
val derived : Ground.t -> (unit -> Derivation.rule) -> evidence
val plan : t -> float -> (unit -> unit) -> unit

val plan_once : t -> int -> float -> (unit -> unit) -> unit
(** Unless work with the same key is in the agenda. *)

val is_new : t -> int -> bool
(** Whether this is the first time that it is asked of a key. *)

val add : t -> cost:float -> Ground.t -> node

val wanted : t -> node -> float option
(** The cost at which a proof of it would be of use, unless it has one. *)

val ask : t -> float -> question -> unit
val contradict : t -> evidence -> unit
val when_wanted : t -> node -> (float -> unit) -> unit
val when_all : t -> node list -> (evidence list -> unit) -> unit
