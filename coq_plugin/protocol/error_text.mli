(** The only place where the plugin reads Coq's English. Coq raises many errors as mere text, or as
    exceptions that it does not export. [tests/integration/test_error_kinds.py] provokes each kind,
    so that a version of Coq with other words fails there. *)

val classify : string -> Error_kind.t * string option
(** A message's kind, and the name or file that it is about. *)

val is_deprecation : string -> bool
(** Whether a message is a warning of the category [deprecated]. *)

val deprecation_note : string -> string
(** What a message says after the fact that a name is deprecated. *)

val one_line : string -> string
