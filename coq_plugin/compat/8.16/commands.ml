let extend_commands (_ : string) command classification =
  Vernacextend.vernac_extend ~command ~classifier:(fun _ -> classification) ?entry:None
