let is_syntax_error = function Gramlib.Grammar.ParseError _ -> true | _ -> false
