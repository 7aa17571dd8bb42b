(** Lemmas and hypotheses that fit a goal. *)

(** The best leads of each kind. Lemmas whose last name is in [favoured] get a head start. *)
val leads : Premises.t -> Lead.goal -> favoured:string list -> Lead.t list

(** The few lemmas most likely to finish the goal when applied. This takes far less time. *)
val finishers : Premises.t -> Lead.goal -> Lead.t list
