(** The command [Suggest] and the tactic [synth]. Proofs below the import are learned from. *)
Declare ML Module "tactician-store.editor".
