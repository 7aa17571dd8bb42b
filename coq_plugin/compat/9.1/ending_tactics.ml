let map_ending f tactic =
  let argument = Gentactic.to_raw_genarg tactic in
  Gentactic.of_raw_genarg (Forms.map_argument Ltac_plugin.Tacarg.wit_ltac f argument)
