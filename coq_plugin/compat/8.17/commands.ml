let extend_commands plugin command classification =
  Vernacextend.vernac_extend ~plugin ~command ~classifier:(fun _ -> classification) ?entry:None
