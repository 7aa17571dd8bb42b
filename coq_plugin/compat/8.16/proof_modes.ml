let ltac_mode_of (entry : Vernacexpr.vernac_expr Grammar.Entry.t) = entry
