(** A statement that is general in all of its variables, and testing it on samples. *)

type t = { premises : Expression.t list; conclusion : Expression.t }

val read : Scope.t -> EConstr.t -> t * Expression.t list
(** A proposition with its quantifiers opened, and the variables of data that those bound. A type or
    a function is taken to be the scope's of the same name, if there is one. *)

val terms : t -> Expression.t list
val map : (Expression.t -> Expression.t) -> t -> t
val size : t -> int

val key : Scope.t -> t -> int
(** Equal for claims that differ only in their variables, and in the order of an equation's sides.
*)

val follows : from:t -> t -> bool
(** Whether it is an instance of another claim, perhaps with more premises. *)

type verdict =
  | Refuted
  | Passed of int  (** how many samples satisfied its premises *)
  | Untested  (** too few samples could be decided *)

val test : Scope.t -> t -> verdict

val holds : Scope.t -> t -> bool
(** Whether it passes its test, on more than a few samples. *)
