(** Whether a proposition holds, once {!Value} has computed it. *)

val is_proposition : Value.t -> bool

val truth : examples:(Value.t -> Value.t list) -> Value.t -> Truth.t
(** An inductive predicate is decided by its rules, as far as its arguments settle their variables.
    A general statement is taken to hold if it does of the [examples] of its variable's type. *)

val equal : Value.t -> Value.t -> Truth.t

val constructors : Names.inductive -> Value.t list
(** The type of each, with its parameters still to be given. *)
