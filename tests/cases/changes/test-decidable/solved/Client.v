From Coq Require Import Arith List Lia.
From P Require Import Tree Facts.

Lemma valid_insert x t n : valid t n -> valid (insert x t) (S n).
Proof.
  intros [Ho Hs]. split.
  - apply insert_ordered. exact Ho.
  - pose proof (size_insert x t). lia.
Qed.

Lemma valid_length t n : valid t n -> length (elements t) <= n.
Proof.
  intros [_ Hs]. rewrite size_elements. exact Hs.
Qed.

Lemma root_above l v r x : ordered (Node l v r) -> In x (elements l) -> x < v.
Proof.
  intros H Hx. inversion H as [|? ? ? Hl Hr Ol Or]; subst. exact (Hl x Hx).
Qed.

Lemma empty_size t : elements t = nil -> size t = 0.
Proof.
  intros H. rewrite <- size_elements, H. reflexivity.
Qed.

Lemma positive_insert t : all (fun x => 0 < x) t -> all (fun x => 0 < x) (insert 1 t).
Proof.
  intros H. exact (all_insert _ 1 t Nat.lt_0_1 H).
Qed.
