(** Lemmas on which no proof may rest, since they are false or their own proofs are broken. *)

type t

val create : unit -> t

val named : string -> Names.Constant.t list
(** The constant with a full name. If there is none, those that differ from it only in the modules
    between its file and its last part. *)

val add : t -> Names.Constant.t -> reason:string -> unit
(** The reason follows "which", as in "is false for n = 1". *)

val labels : t -> int list
(** As [Outline.label_of] gives them. *)

val occurs : t -> Evd.evar_map -> Evar.t -> bool
(** Whether the term that a goal has been given names one. *)

val beneath : Names.Constant.t list -> Names.GlobRef.t list -> Names.Constant.t list
(** Those of some admitted lemmas that some globals rest on. *)

val objection : t -> Constr.t list -> string option
(** Why some terms do not count, if they rest on one. A lemma through which they do is barred too.
*)
