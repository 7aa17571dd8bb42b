let is_quotation = function Glob_term.GHole (_, _, Some _) -> true | _ -> false
