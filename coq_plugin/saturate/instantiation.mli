(** Finding instances of lemmas and general facts, forward from what holds and backward from what is
    wanted. An instance's conclusion is taken in once its premises hold. *)

val node_cost : float
(** For each term that a step adds. *)

val side_cost : float
(** For a step aside, such as from an implication to its premise. *)

val look_at : Workbench.t -> Clause.mode -> float -> Egraph.node -> unit
(** Plans to match the triggers of that mode at a node. *)

val desire : Workbench.t -> float -> Egraph.node -> unit
(** Notes that a proof of a proposition would be of use, and so would those of its parts. *)

val learn : Workbench.t -> Egraph.node -> Egraph.evidence -> unit
(** From now on, uses a general fact as a lemma. *)

val guess_again : Workbench.t -> unit
(** A general fact is also tried on the goal's own terms, where no trigger may ever fit. This plans
    that for the terms that there are now. *)
