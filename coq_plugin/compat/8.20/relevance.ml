let new_evar context sigma typ =
  Evarutil.new_pure_evar ~relevance:EConstr.ERelevance.relevant context sigma typ

let relevant name = EConstr.annotR name
