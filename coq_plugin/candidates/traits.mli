(** What kind of goal this is, as measurements that name no library's symbols. *)

val proposal : Proposal.goal -> Proposal.t
