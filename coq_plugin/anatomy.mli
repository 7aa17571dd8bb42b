(** Leads that a goal's own structure gives: what to take apart, induct on or unfold. *)

val leads : Lead.goal -> Lead.t list
