type t =
  | Syntax
  | Unknown_reference
  | Unusable_name
  | Deprecated
  | Name_taken
  | No_progress
  | Branches
  | Unsolved_obligations
  | Obligations
  | Late
  | Missing_file
  | Missing_library
  | Missing_plugin
  | Bad_setup
  | Other

let names =
  [
    (Syntax, "syntax");
    (Unknown_reference, "unknown_reference");
    (Unusable_name, "unusable_name");
    (Deprecated, "deprecated");
    (Name_taken, "name_taken");
    (No_progress, "no_progress");
    (Branches, "branches");
    (Unsolved_obligations, "unsolved_obligations");
    (Obligations, "obligations");
    (Late, "late");
    (Missing_file, "missing_file");
    (Missing_library, "missing_library");
    (Missing_plugin, "missing_plugin");
    (Bad_setup, "bad_setup");
    (Other, "other");
  ]

let () = Request.declare "error kinds" (List.map snd names)
let to_json kind = Wire.String (List.assoc kind names)
