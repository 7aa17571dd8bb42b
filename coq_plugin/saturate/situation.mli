(** What follows from each new term, fact and equality of a saturation. [Saturation] decides how
    long to go on, and what to suppose. *)

type t := Workbench.t

val assume : t -> cost:float -> Ground.t -> Derivation.assumption -> unit
val want : t -> cost:float -> Ground.t -> Egraph.node

val proof : t -> Egraph.node -> Egraph.evidence option
(** If the node is true by now, or there is a contradiction. *)

val work : t -> until:int -> Egraph.node -> unit
(** Instantiates lemmas, cheapest first, until the effort is [until] or the node has a proof. *)

val front : t -> float
(** The cost of the next work, which is infinite if there is none. *)

val calculate : t -> until:int -> unit
(** Looks for an arithmetic contradiction, and for proofs of the wanted comparisons. *)

val tentatively : t -> dearest:float -> (unit -> 'a) -> 'a
(** With nothing to do and no question at first. Afterwards all is as it was, but for the effort. *)
