(** Lemmas and hypotheses that fit a goal. *)

(** The best leads of each kind. Lemmas whose last name is in [favoured] get a head start. *)
val leads : Premises.t -> Lead.goal -> favoured:string list -> Lead.t list
