let monomorphic = false
