(** Whether a proposition about closed values holds. *)

type t = Holds | Fails | Unsure

val guess : Environ.env -> Evd.evar_map -> EConstr.t -> t
(** By computing, and so quickly. It knows the connectives, equality and [le]. *)

val is_provable : Environ.env -> Evd.evar_map -> EConstr.t -> bool
(** Whether a tactic finds a proof that the kernel accepts. It also builds and inverts the proofs of
    inductive predicates. *)

val negation : t -> t

val both : t -> (unit -> t) -> t
(** These two look at the second only if the first does not settle the matter. *)

val either : t -> (unit -> t) -> t
