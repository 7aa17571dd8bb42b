(** Making a claim more general, as far as tests allow. *)

val widest : Scope.t -> Claim.t -> Claim.t list
(** It drops premises and what both sides have around them, puts a variable for a subterm, and tells
    the occurrences of one variable or constant apart. The order matters, so there may be two
    results. A claim that cannot be tested only loses its premises, and what its sides share. *)

val rewritten : by:(Claim.t * Expression.t list) list -> Claim.t -> Claim.t list
(** What its conclusion becomes if relations between two terms are used from either end, on either
    of its sides. Each comes with the variables in which it is general. An order is used like an
    equation, so the results must be tested. An equivalence is also used on the other premises. *)

val rule : Claim.t -> (Expression.t * Expression.t) option
(** The sides of an equation that can be used from left to right again and again. *)

val normal : by:Claim.t list -> Claim.t -> Claim.t
(** Its conclusion, after such use of those that have no premise. *)
