let is_syntax_error = function Gramlib.Stream.Error _ -> true | _ -> false
