(** Statements applied to terms and facts of a goal, for reasoning forward. *)

(** How an instance was found: from a term that it speaks of, from facts that meet its premises, or
    as a case distinction on terms at hand. *)
type kinds = Stated | Derived | Decided

val kind : kinds -> Premises.statement -> string
(** Of its proposal. That also says whether it is to be taken apart. *)

val given : Premises.statement -> Matching.bindings -> (int * Names.Id.t) list -> int list
(** Digests of the leading arguments that are known, from its bindings and the facts by binder. It
    is empty if a variable before the first premise is not. *)

val text :
  Proposal.goal ->
  Names.GlobRef.t ->
  Premises.statement ->
  Matching.bindings ->
  (int * Names.Id.t) list ->
  string option
(** The statement, under a name, applied to those. *)

val bindings : Proposal.goal -> Premises.statement -> Matching.bindings -> string option
(** What follows [with] in an [apply]: the variables that its conclusion lacks. *)

val at_hand :
  Proposal.goal -> (Names.Id.t * Outline.t) list -> Premises.statement -> Matching.bindings list
(** If it is a case distinction on one or two terms, the goal's that it might be made on. *)
