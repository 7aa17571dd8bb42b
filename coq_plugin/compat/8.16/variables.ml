let subst_vars (_ : Evd.evar_map) = EConstr.Vars.subst_vars
