let subst_vars = EConstr.Vars.subst_vars
