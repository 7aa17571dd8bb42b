let wrapped_ltac_parser f : _ Grammar.Entry.parser_fun =
  let parser_fun stream =
    let finish = f (fun n -> LStream.peek_nth n) stream in
    finish (Grammar.Entry.parse_token_stream Ltac_plugin.G_ltac.tactic_mode stream)
  in
  { parser_fun }
