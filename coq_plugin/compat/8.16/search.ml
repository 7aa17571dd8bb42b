let search env f = Search.generic_search env (fun name _ _ typ -> f name typ)
