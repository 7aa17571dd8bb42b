(** Binary trees with numbers at the leaves. *)
Require Import List.
Import ListNotations.

Inductive tree : Type :=
| Leaf (value : nat)
| Node (left right : tree).

Fixpoint leaves (t : tree) : nat :=
  match t with
  | Leaf _ => 1
  | Node l r => leaves l + leaves r
  end.

Fixpoint flatten (t : tree) : list nat :=
  match t with
  | Leaf n => [n]
  | Node l r => flatten l ++ flatten r
  end.

Fixpoint relabel (f : nat -> nat) (t : tree) : tree :=
  match t with
  | Leaf n => Leaf (f n)
  | Node l r => Node (relabel f l) (relabel f r)
  end.

Lemma length_flatten (t : tree) : length (flatten t) = leaves t.
Proof.
  induction t.
  - reflexivity.
  - simpl. rewrite app_length. congruence.
Qed.

Lemma flatten_relabel f (t : tree) : flatten (relabel f t) = map f (flatten t).
Proof.
  induction t.
  - reflexivity.
  - simpl. rewrite map_app. congruence.
Qed.

Lemma relabel_id (t : tree) : relabel (fun n => n) t = t.
Proof.
  induction t.
  - reflexivity.
  - simpl. congruence.
Qed.
