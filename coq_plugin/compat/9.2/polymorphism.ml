let monomorphic = PolyFlags.default
