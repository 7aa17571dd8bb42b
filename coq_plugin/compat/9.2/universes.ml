let with_universes sigma env =
  Environ.set_qualities (Evd.elim_graph sigma) (Environ.set_universes (Evd.universes sigma) env)
