let using names proof =
  let sigma, terms = Forms.stated proof and using = Forms.subset names in
  let using = Proof_using.definition_using (Global.env ()) sigma ~fixnames:[] ~using ~terms in
  snd (Declare.Proof.set_used_variables proof ~using)
