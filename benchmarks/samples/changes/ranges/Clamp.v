From Coq Require Import ZArith Lia.
From P Require Import Range.

Lemma clamp_inside r x : inside (clamp r x) r.
Proof.
  unfold clamp. split.
  - apply Z.le_max_l.
  - pose proof (sane r). lia.
Qed.

Lemma clamp_same r x : inside x r -> clamp r x = x.
Proof.
  intros [L H]. unfold clamp. rewrite (Z.min_l _ _ H). apply Z.max_r. exact L.
Qed.

Lemma narrower r s : within r s -> width r <= width s.
Proof.
  intros W. destruct (W _ (lo_inside r)) as [L _]. destruct (W _ (hi_inside r)) as [_ H].
  unfold width. lia.
Qed.

Lemma width_nonneg r : 0 <= width r.
Proof. destruct r as [l h S]. unfold width. simpl. apply Z.le_0_sub. exact S. Qed.
