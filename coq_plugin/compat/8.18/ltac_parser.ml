let wrapped_ltac_parser f : _ Grammar.Entry.parser_fun =
  let parser_fun keywords stream =
    let finish = f (LStream.peek_nth keywords) stream in
    finish (Grammar.Entry.parse_token_stream Ltac_plugin.G_ltac.tactic_mode stream)
  in
  { parser_fun }
