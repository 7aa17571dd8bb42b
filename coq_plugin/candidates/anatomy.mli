(** Leads that a goal's own structure gives: what to take apart, induct on or unfold. *)

val proposals : Proposal.goal -> Proposal.t list

val generalised : Proposal.goal -> Names.Id.t -> Outline.t list -> string list
(** What an induction on a hypothesis may leave general: the variables of data that none of some
    terms has, with all that rests on them, oldest first. *)

val remembered : Proposal.goal -> Names.Id.t -> Outline.t -> string option
(** Tactics that name the indices of a fact which are not variables, since an induction would forget
    them, and that then generalise. [None] if it has no such index. *)
