let with_universes sigma = Environ.set_universes (Evd.universes sigma)
