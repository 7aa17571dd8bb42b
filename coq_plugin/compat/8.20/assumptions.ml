let assumptions_of references =
  Assumptions.assumptions Library.indirect_accessor TransparentState.full (List.hd references)
    (Forms.mentioning references)
