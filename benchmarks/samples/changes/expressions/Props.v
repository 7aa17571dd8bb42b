From Coq Require Import Arith List Bool Lia.
From P Require Import Regex.
Import ListNotations.

Lemma nullable_sound r : nullable r = true -> matches r [].
Proof.
  induction r as [|c|a IHa b IHb|a IHa b IHb]; simpl; intros H.
  - apply m_eps.
  - discriminate.
  - apply orb_true_iff in H. destruct H as [H|H].
    + apply m_left. auto.
    + apply m_right. auto.
  - apply andb_true_iff in H. destruct H as [Ha Hb].
    exact (m_cat a b [] [] (IHa Ha) (IHb Hb)).
Qed.

Lemma bounded r s : matches r s -> length s <= longest r.
Proof.
  induction 1 as [|c|a b s M IH|a b s M IH|a b s t Ma IHa Mb IHb]; simpl.
  - lia.
  - lia.
  - lia.
  - lia.
  - rewrite app_length. apply Nat.add_le_mono; [exact IHa|exact IHb].
Qed.

Lemma alt_comm a b : equiv (Alt a b) (Alt b a).
Proof.
  intros s. split; intros H; inversion H; subst.
  - apply m_right. assumption.
  - apply m_left. assumption.
  - apply m_right. assumption.
  - apply m_left. assumption.
Qed.

Lemma equiv_nullable a b : equiv a b -> nullable a = true -> matches b [].
Proof.
  intros E N. destruct (E []) as [F _]. apply F. apply nullable_sound. exact N.
Qed.
