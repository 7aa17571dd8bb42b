From Coq Require Import Arith List Lia.
From P Require Import Assoc.

Lemma get_set_same k v t : get k (set k v t) = Some v.
Proof. unfold set. simpl. rewrite Nat.eqb_refl. reflexivity. Qed.

Lemma get_set_other k i v t : i <> k -> get i (set k v t) = get i t.
Proof.
  intros N. unfold set. simpl.
  destruct (Nat.eqb_spec i k) as [E|E].
  - contradiction.
  - apply (get_drop_other k i t N).
Qed.

Lemma drop_shorter k t : length (drop k t) <= length t.
Proof.
  induction t as [|[j v] r IH]; simpl; [lia|].
  destruct (k =? j); simpl; lia.
Qed.

Lemma set_twice k v w i t : get i (set k v (set k w t)) = get i (set k v t).
Proof.
  destruct (Nat.eq_dec i k) as [->|N].
  - rewrite (get_set_same k v t). apply get_set_same.
  - rewrite (get_set_other k i v t N), !get_set_other by exact N. reflexivity.
Qed.
