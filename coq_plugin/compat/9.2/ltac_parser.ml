let wrapped_ltac_parser f : _ Grammar.Entry.parser_fun =
  let parser_fun keywords stream =
    let peek_nth n stream = Option.default Tok.EOI (LStream.peek_nth keywords n stream) in
    let finish = f peek_nth stream in
    try Result.map finish (Grammar.Entry.parse_token_stream Ltac_plugin.G_ltac.tactic_mode stream)
    with Gramlib.Grammar.ParseError _ as e ->
      (* Rocq would mark all that was looked at, which is the whole sentence. *)
      CErrors.user_err ~loc:(LStream.get_loc (LStream.count stream) stream) (CErrors.print e)
  in
  { parser_fun }
