(** First-order matching of a statement's parts against terms. It only filters what Coq will try,
    so it errs toward a match: implicit arguments and existential variables fit almost anything. *)

(** What each of a statement's leading binders stands for, outermost first. *)
type bindings = Outline.t option array

(** [fits bindings scope pattern term], for a pattern under [scope] of those binders. It may add
    bindings even if it fails. *)
val fits : bindings -> int -> Outline.t -> Outline.t -> bool

(** The digest that a pattern has once its variables are replaced, if they are all bound. *)
val instance_digest : bindings -> int -> Outline.t -> int option
