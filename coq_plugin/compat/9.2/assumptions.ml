let assumptions_of = Assumptions.assumptions Library.indirect_accessor TransparentState.full
