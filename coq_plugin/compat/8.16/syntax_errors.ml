let is_syntax_error = function Stream.Error _ -> true | _ -> false
