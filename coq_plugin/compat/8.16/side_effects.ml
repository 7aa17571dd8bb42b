let environment (_ : Evd.evar_map) = Global.env ()
