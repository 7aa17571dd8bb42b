let search env f = Search.generic_search env (Evd.from_env env) (fun name _ _ _ typ -> f name typ)
