let using names proof = Declare.Proof.set_proof_using proof (Some (Forms.subset names))
