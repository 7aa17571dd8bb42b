(** Lemmas and hypotheses that fit a goal. *)

val proposals : Premises.t -> Proposal.goal -> favoured:string list -> Proposal.t list
(** The best leads of each kind. Lemmas whose last name is in [favoured] get a head start. *)

val finishers : Premises.t -> Proposal.goal -> Proposal.t list
(** The few lemmas most likely to finish the goal when applied. This takes far less time. *)
