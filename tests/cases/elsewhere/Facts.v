(** The exports beside this file were made from it, each under the version that it is named for. *)
Require Import Bool List PeanoNat.

Lemma back_and_forth (l : list nat) : length (rev (rev l)) = length l.
Proof. rewrite rev_involutive. reflexivity. Qed.

Lemma four_flips (b : bool) : negb (negb (negb (negb b))) = b.
Proof. rewrite !negb_involutive. reflexivity. Qed.

Lemma swapped (n m : nat) (H : n <= m) : exists k, k + n = m + 0.
Proof. exists (m - n). rewrite Nat.add_0_r. apply Nat.sub_add, H. Qed.
