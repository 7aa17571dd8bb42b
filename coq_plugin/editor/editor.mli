(** Declares the command [Suggest] and the tactic [synth]. *)
