(** Whether a true claim is a lemma that a person would state, and in what form. *)

val oriented : Claim.t -> Claim.t
(** With the side that is to be rewritten first. *)

val computed : Scope.t -> Expression.t -> Expression.t
(** People write [a + total l], and not [total (a :: l)]. *)

val is_arithmetic : Scope.t -> Expression.t list -> bool
(** Whether [lia] is loaded and knows all their functions, so that it needs no lemma. *)

val is_padded : Scope.t -> Expression.t -> bool
(** Whether a call in it only gives back an argument, as in [n + 0]. *)

val is_lopsided : Claim.t -> bool
(** Whether each side of an equation has a variable that the other lacks. Both are then equal to
    something simpler. *)

val nesting : Expression.t -> int
(** How deep its calls nest. *)

val weight : above:Claim.t list -> Claim.t -> int
(** Its size, and more for what makes it a poor lemma for the claims [above]. *)

val redundancy : smaller:Claim.t list -> Claim.t -> int
(** What to add to that if smaller claims simplify it, or prove it outright. It may still be a step
    in their proofs. *)

val compare_sides : Expression.t -> Expression.t -> Expression.t -> int
(** Orders the right sides for a left one: small ones first, then those that keep its variables in
    their order. *)
