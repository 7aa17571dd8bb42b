let assumptions_of references =
  snd (Assumptions.assumptions Library.indirect_accessor TransparentState.full references)
