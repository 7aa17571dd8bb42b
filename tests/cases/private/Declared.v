(* What tactics declare on their own. Coq names it after Defined, and drops it after Qed or Abort. *)

Definition one : {n : nat | 0 < n}.
Proof. exists 1. abstract (repeat constructor). Defined.

Definition named : {n : nat | 0 < n}.
Proof. exists 1. abstract (repeat constructor) using one_is_positive. Defined.

Lemma opaque : True /\ True.
Proof. split; abstract (exact I). Qed.
Definition opaque_subproof := 0.

Definition backtracked : {n : nat | 0 < n}.
Proof. exists 1. try (abstract (repeat constructor); gfail). constructor. Defined.

Lemma dropped : True /\ False.
Proof. split. abstract (exact I). Abort.
Definition dropped_subproof := 0.

Definition with_commands : {n : nat | 0 < n} * {n : nat | 1 < n}.
Proof.
  split. { exists 1. abstract (repeat constructor). }
  Ltac finish := abstract (repeat constructor).
  Notation two := 2.
  exists two. finish.
Defined.

Inductive same (A : Type) (a : A) : A -> Prop := itself : same A a a.

Definition carried (P : nat -> Type) a b (e : same nat a b) (p : P a) : P b.
Proof. rewrite <- e. exact p. Defined.

Section Bounded.
  Variable bound : nat.
  Definition above : {n : nat | bound < n}.
  Proof. exists (S bound). abstract (constructor). Defined.
End Bounded.
