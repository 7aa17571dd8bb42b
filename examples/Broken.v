(** [twice_plus] has been renamed, so the last proof no longer compiles. *)
Require Import Arith.

Definition twice (n : nat) := 2 * n.

Lemma twice_add n m : twice (n + m) = twice n + twice m.
Proof. apply Nat.mul_add_distr_l. Qed.

Lemma twice_twice n : twice (n + n) = twice n + twice n + 0.
Proof.
  rewrite twice_plus.
  apply plus_n_O.
Qed.
