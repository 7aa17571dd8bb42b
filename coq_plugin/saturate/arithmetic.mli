(** What [lia] and [lra] know: the terms and facts that they read, as linear constraints. *)

type reach = { whole : bool;  (** [lia] is loaded *) real : bool  (** [lra] is *) }

val reach : unit -> reach

val tactics : reach -> string list
(** That prove what this module finds. *)

type worth = Full | Little | Nothing

val worth : reach -> Clause.t -> worth
(** Of a lemma, beside what they know. An equation of rings is still worth a little, since other
    lemmas match up to it. *)

val is_arithmetic : Operator.t -> bool
(** Whether they would know it, loaded or not. In the file that defines it, it is as any other. *)

val is_unary : Operator.t -> bool
(** Whether it gives a [nat]. *)

val is_arithmetic_goal : Proposal.goal -> bool
(** Whether its conclusion or one of its facts has such an operator near the top. *)

type t

val create : reach -> t
val is_interpreted : t -> Operator.t -> bool

val sum : t -> Ground.t -> Linear.sum option
(** Of a number. Each product of unknowns is a variable. *)

val equal : t -> Ground.t -> Ground.t -> Linear.claim option
val claim : t -> Ground.t -> Linear.claim option

val known : t -> Ground.t -> Linear.claim list
(** What holds of a term by its type and head alone, such as that a [nat] is not negative. *)
