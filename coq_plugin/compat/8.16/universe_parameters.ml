let universe_parameters body =
  Univ.AbstractContext.size (Declareops.constant_polymorphic_context body)
