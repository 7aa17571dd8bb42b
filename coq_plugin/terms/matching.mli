(** First-order matching of a statement's parts against terms. It only filters what Coq will try, so
    it errs toward a match: implicit arguments and existential variables fit almost anything. *)

type bindings = Outline.t option array
(** What each of a statement's leading binders stands for, outermost first. *)

val fits : bindings -> int -> Outline.t -> Outline.t -> bool
(** [fits bindings scope pattern term], for a pattern under [scope] of those binders. It may add
    bindings even if it fails. *)

val instance_digest : bindings -> int -> Outline.t -> int option
(** The digest that a pattern has once its variables are replaced, if they are all bound. *)

val sketch : of_pattern:bool -> Outline.t -> int
(** A bit for each symbol near the top, by its place. A pattern fits only terms that have its bits.
*)
