(** The right induction for a goal, and the steps that get its cases moving. Each is a tactic.

    [ignored] names the hypotheses that are lemmas, and no part of what is to be shown. *)

val best : Proposal.goal -> ignored:string list -> (string * float) list
(** Each with its score, highest first. A variable scores for each recursive call that waits for it,
    and a derivation for being of a predicate that is not arithmetic. What changes in the recursion
    is generalised. *)

val wrappers : Proposal.goal -> ignored:string list -> string list
(** At most one tactic, which unfolds the definitions that only call recursive ones. *)

val rewrites : Proposal.goal -> string list
(** With equations among the hypotheses, newest first, each from the side that is a call. *)

val regroupings : Proposal.goal -> string list
(** Rewrites that turn [f (f a b) c] to the right, so that a hypothesis about [f a _] may fit. *)

val unblockings : Proposal.goal -> ignored:string list -> under_matches:bool -> string list
(** Case analyses on the variables that calls wait for: those that a [match] on a list or the like
    looks at, or else all. *)

val specifications : Proposal.goal -> string list
(** At most one tactic, which goes by cases on a test by the lemma that is named as its [_spec]. The
    cases then have propositions, such as [x <= y], and not equations. *)

val constructions : Proposal.goal -> string list
(** [constructor], if the conclusion is of an inductive predicate that is not arithmetic. *)

val by_rules : Proposal.goal -> string list
(** At most one tactic, which searches with the rules of the conclusion's inductive predicates. *)
