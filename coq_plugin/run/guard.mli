(** The guard condition on a proof that is not finished. A goal under [fix], [cofix] or a mutual
    theorem has the lemma itself among its hypotheses, and only [Qed] would object to its misuse. *)

val watch : strict:bool -> Proof.t -> Evd.evar_map -> (Evd.evar_map -> bool) option
(** If an open goal of the proof lies under a recursion, a test of whether the proof's term is still
    guarded in a later evar map.

    Coq picks the decreasing arguments of a recursive statement at the end, so any choice will do.
    Before Rocq 9, one such statement looks like [fix] with the lemma's own name. With [strict], it
    is taken to be that. *)

val begun : Environ.env -> Evar.t -> Evd.evar_map -> (Evd.evar_map -> bool) option
(** The same test, if the tactic that has just run on a goal has begun a recursion. *)

val reaches : Proof.t -> Evd.evar_map -> Evar.t -> bool
(** Whether a goal is part of the proof's term yet. That of [ltac:(...)] is not. *)
