let is_quotation = function Glob_term.GGenarg _ -> true | _ -> false
