(** Congruence closure over ground terms, with the reason for each equality and each truth.
    Constructors are injective and disjoint. All changes can be undone. *)

type evidence = Derivation.t Lazy.t
(** It must be forced before anything that it rests on is undone. *)

type node = private {
  term : Ground.t;
  args : node array;
  mutable cost : float;  (** how far from the goal's own terms it is *)
  mutable is_copy : bool;  (** whether another node has the same head and equal arguments *)
  mutable root : node;
  mutable next : node;  (** in its class, which is a ring *)
  mutable edge : edge option;
  mutable members : int;  (** this and the rest are kept for roots only *)
  mutable parents : node list;
  mutable value : node option;  (** a member with a constructor at its head *)
  mutable truth : (node * evidence) option;
  mutable waiting : (node * (evidence -> unit)) list;
}

and edge

type event =
  | Added of node
  | Joined of node * node * evidence  (** with why they are equal *)
  | Touched of node  (** the class of one of its arguments has grown *)
  | Contradiction of evidence

type t

val create : Ground.store -> t
val add : t -> cost:float -> Ground.t -> node

val find : t -> Operator.t -> node array -> node option
(** The node with a head and arguments that are equal to these. *)

val with_head : t -> Operator.t -> node list
val all : t -> node list

val merge : t -> node -> node -> evidence -> unit
(** The evidence claims that the first equals the second. *)

val loosen : t -> node -> unit
(** Notes that terms of the node's type are merged by some equivalence other than equality. Its
    constructors are then not compared. *)

val is_loose : t -> node -> bool
val affirm : t -> node -> evidence -> unit
val is_true : node -> bool
val truth : node -> evidence option
val when_true : t -> node -> (evidence -> unit) -> unit

val steps : node -> node -> Derivation.step list
(** Between two nodes of one class. Raises [Too_long]. *)

exception Too_long

val settle : t -> (event -> unit) -> unit
(** Draws the consequences of what was added, merged and affirmed, up to a contradiction. *)

val on_undo : t -> (unit -> unit) -> unit

val tentatively : t -> (unit -> 'a) -> 'a
(** Undoes whatever the function changes, except that costs stay lowered. The graph must be settled.
*)
