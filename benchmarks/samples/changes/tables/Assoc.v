From Coq Require Import Arith List Lia.
Import ListNotations.

Definition table := list (nat * nat).

Fixpoint get (k : nat) (t : table) : option nat :=
  match t with
  | [] => None
  | (j, v) :: r => if k =? j then Some v else get k r
  end.

Fixpoint drop (k : nat) (t : table) : table :=
  match t with
  | [] => []
  | (j, v) :: r => if k =? j then drop k r else (j, v) :: drop k r
  end.

Definition set (k v : nat) (t : table) : table := (k, v) :: drop k t.

Lemma get_drop_same k t : get k (drop k t) = None.
Proof.
  induction t as [|[j v] r IH]; simpl; [reflexivity|].
  destruct (k =? j) eqn:E.
  - exact IH.
  - simpl. rewrite E. exact IH.
Qed.

Lemma get_drop_other k i t : i <> k -> get i (drop k t) = get i t.
Proof.
  intros N. induction t as [|[j v] r IH]; simpl; [reflexivity|].
  destruct (Nat.eqb_spec k j) as [E|E]; simpl.
  - destruct (Nat.eqb_spec i j); [congruence|exact IH].
  - rewrite IH. reflexivity.
Qed.
