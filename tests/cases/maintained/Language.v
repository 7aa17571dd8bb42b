Require Import List Arith Lia.
Import ListNotations.

Inductive term := Lit (n : nat) | Var (x : nat) | Add (a b : term) | Neg (a : term).

Fixpoint value (env : nat -> nat) (t : term) : nat :=
  match t with
  | Lit n => n
  | Var x => env x
  | Add a b => value env a + value env b
  | Neg a => if value env a =? 0 then 1 else 0
  end.

Fixpoint free (t : term) : list nat :=
  match t with
  | Lit _ => []
  | Var x => [x]
  | Add a b => free a ++ free b
  | Neg a => free a
  end.

Inductive steps : nat -> nat -> Prop :=
| stay n : steps n n
| hop n m : n < 9 -> steps (S n) m -> steps n m.

Definition bounded n := 0 <= n /\ n < 50.

Lemma weaken a b c : a <= b -> b < c -> a < c.
Proof. lia. Qed.

Ltac by_weakening H K := exact (weaken _ _ _ H K).

#[local] Hint Resolve weaken : own.

Lemma agree e f t : (forall x, In x (free t) -> e x = f x) -> value e t = value f t.
Proof.
  induction t as [n | x | a IHa b IHb | a IHa]; simpl; intros same.
  - (* a number *)
    reflexivity.
  - apply (same x). now left.
  - (* both sides *)
    rewrite IHa, IHb; auto using in_or_app.
  - now rewrite IHa.
Qed.

Lemma negated e t : value e (Neg t) <= 1.
Proof.
  simpl. destruct (value e t =? 0); auto.
Qed.

Lemma forward n m : steps n m -> n <= m.
Proof.
  intros H. induction H as [n | n m small rest IH].
  - apply le_n.
  - apply Nat.lt_le_incl. exact IH.
Qed.

Lemma moved n m : steps n m -> n <> m -> steps (S n) m.
Proof.
  intros. inversion H.
  - contradiction.
  - exact H2.
Qed.

Lemma one_hop : steps 3 4.
Proof.
  constructor 2.
  - repeat constructor.
  - constructor 1.
Qed.

Lemma under : forall n k, bounded n -> k <= n -> k < 50.
Proof.
  intros n k [low high] less.
  apply weaken with (b := n) (1 := less).
  exact high.
Qed.

Lemma chained a b : a <= b -> b < 7 -> a < 7.
Proof.
  intros H K.
  pose proof (weaken a b 7 H K) as found.
  exact found.
Qed.

Lemma by_tactic a : a <= 3 -> 3 < 4 -> a < 4.
Proof. intros H K. by_weakening H K. Qed.

Section Scaled.
  Variable factor : nat.
  Definition scale n := factor * n.
  Lemma scale_zero : scale 0 = 0.
  Proof. apply Nat.mul_0_r. Qed.
End Scaled.

Lemma scaled_twice : scale 2 (scale 3 0) = 0.
Proof.
  rewrite (scale_zero 3). exact (scale_zero 2).
Qed.
