(** Leads that a goal's own structure gives: what to take apart, induct on or unfold. *)

val proposals : Proposal.goal -> Proposal.t list
