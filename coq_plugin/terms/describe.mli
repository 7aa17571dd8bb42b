(** Proof states as JSON. A table sends each term once, and refers to it by number after that. *)

type table

val table : printed:bool -> table
(** Printing is most of the cost of describing a term, and search does without it. *)

val state : ?trees:bool -> table -> Evd.evar_map -> Environ.env -> EConstr.t -> Wire.json
(** [[names, hypotheses, goal]], oldest hypothesis first. Its terms get trees, unless [trees] is
    false. *)

val new_terms : ?again:bool -> table -> (string * Wire.json) list
(** What is new since the last call: [terms] in order, each as [[text, shingles, paths]], and
    [trees], each as [[number, tree]]. With [again], the next call gives them too. *)

val changes : since:Environ.env -> Evd.evar_map * Environ.env * EConstr.t -> Wire.json
(** [[conclusion, hypotheses]] as text, less the hypotheses that are as they were in [since]. *)

val meanings : string -> Wire.json
(** [[full name, shortest name]] for the global and for the tactic that a name stands for here. *)

val tactic : Environ.env -> string * string list -> Wire.json
(** [[text, globals, locals]] for a tactic's text and the names in it. *)

val on_one_line : Pp.t -> string
val full_name : Names.GlobRef.t -> string
val short_name : Names.GlobRef.t -> string
