let parse_in (state : Vernacstate.t) = Vernacstate.Parser.parse state.parsing
