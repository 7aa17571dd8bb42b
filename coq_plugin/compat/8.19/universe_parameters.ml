let universe_parameters body =
  snd (UVars.AbstractContext.size (Declareops.constant_polymorphic_context body))
