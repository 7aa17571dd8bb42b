(** The symbols from which the other side of a conjectured equation may be built. *)

val of_terms : Scope.t -> Expression.t list -> Expression.symbol list
(** The functions of some terms, those that their definitions call, the constructors of their simple
    types, and the usual operations on [nat], [bool] and [list]. *)
