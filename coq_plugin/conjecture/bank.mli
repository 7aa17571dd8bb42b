(** All small terms over some symbols and variables, classed by their values on a few samples. *)

val alike : Scope.t -> Expression.symbol list -> most:int -> Expression.t -> Expression.t list
(** The terms over a term's variables that have its values, smallest first. [most] limits the terms
    that are tried. A bank is kept for other terms with the same variables. *)
