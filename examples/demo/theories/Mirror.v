(** The mirror image of a tree. *)
From Demo Require Import Tree.

Fixpoint mirror (t : tree) : tree :=
  match t with
  | Leaf n => Leaf n
  | Node l r => Node (mirror r) (mirror l)
  end.

Lemma mirror_relabel f (t : tree) : mirror (relabel f t) = relabel f (mirror t).
Proof.
  induction t.
  - reflexivity.
  - simpl. congruence.
Qed.

(** This one is left for [tactician-store prove]. It needs induction. *)
Lemma mirror_involutive (t : tree) : mirror (mirror t) = t.
Proof.
Admitted.
