let is_syntax_error = function Gramlib.Grammar.Error _ -> true | _ -> false
