From Coq Require Import ZArith Lia.
Open Scope Z_scope.

Record range := { lo : Z; hi : Z; sane : lo <= hi }.

Definition inside (x : Z) (r : range) := lo r <= x /\ x <= hi r.
Definition width (r : range) := hi r - lo r.
Definition clamp (r : range) (x : Z) := Z.max (lo r) (Z.min x (hi r)).
Definition within (r s : range) := forall x, inside x r -> inside x s.

Lemma lo_inside r : inside (lo r) r.
Proof.
  destruct r as [l h S]. split; simpl.
  - apply Z.le_refl.
  - exact S.
Qed.

Lemma hi_inside r : inside (hi r) r.
Proof. split; [apply (sane r)|apply Z.le_refl]. Qed.
