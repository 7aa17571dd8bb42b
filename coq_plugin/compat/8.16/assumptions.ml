let assumptions_of references =
  Assumptions.assumptions TransparentState.full (List.hd references) (Forms.mentioning references)
