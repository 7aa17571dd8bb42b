(** The parts of lemmas that a goal's own terms suggest. *)

val left_sides : Scope.t -> Expression.t list -> Expression.t list
(** The tops of the calls in some terms, with variables for what is below. Small ones come first. *)

val distributed : Expression.symbol list -> Expression.t -> Expression.t list
(** For [f (g a b)], the terms that are made of [f a] and [f b] in one step. They are too large for
    a brief enumeration, and the commonest right sides of all. *)

val consequences : Scope.t -> Expression.symbol list -> Expression.t -> Claim.t list
(** What may follow from one test alone: that two of its arguments are equal, or another test. *)
