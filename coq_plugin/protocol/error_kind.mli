(** The errors that Python tells apart. [tactician_store/errors.py] says what each one means. *)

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

val to_json : t -> Wire.json
