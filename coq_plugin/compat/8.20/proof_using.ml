let using names proof = snd (Declare.Proof.set_proof_using proof (Forms.subset names))
