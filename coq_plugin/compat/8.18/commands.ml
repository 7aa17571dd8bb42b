let extend_commands plugin command classification =
  Vernacextend.static_vernac_extend ~plugin:(Some plugin) ~command
    ~classifier:(fun _ -> classification)
    ?entry:None
