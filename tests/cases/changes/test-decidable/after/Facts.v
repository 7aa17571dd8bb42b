From Coq Require Import Arith List Lia.
From P Require Import Tree.

Lemma in_insert x y t : In y (elements (insert x t)) -> y = x \/ In y (elements t).
Proof.
  induction t as [|l IHl v r IHr]; simpl.
  - intros [H|[]]. auto.
  - destruct (x <? v).
    + simpl. rewrite !in_app_iff. intros [H|H]; [apply IHl in H|]; tauto.
    + destruct (v <? x); [|auto].
      simpl. rewrite !in_app_iff. simpl. intros [H|[H|H]]; [| |apply IHr in H]; tauto.
Qed.

Lemma all_insert (P : nat -> Prop) x t : P x -> all P t -> all P (insert x t).
Proof.
  intros Hx Ht y Hy.
  destruct (in_insert x y t Hy) as [->|H]; auto.
Qed.

Lemma insert_ordered x t : ordered t -> ordered (insert x t).
Proof.
  induction 1 as [|l v r Hl Hr Ol IHl Or IHr]; simpl.
  - constructor; try constructor; intros y [].
  - destruct (x <? v) eqn:E.
    + apply Nat.ltb_lt in E. constructor; auto. apply all_insert; assumption.
    + destruct (v <? x) eqn:F.
      * apply Nat.ltb_lt in F. constructor; auto. apply all_insert; assumption.
      * constructor; assumption.
Qed.

Lemma size_insert x t : size (insert x t) <= S (size t).
Proof.
  induction t as [|l IHl v r IHr]; simpl; [lia|].
  destruct (x <? v); simpl; [lia|].
  destruct (v <? x); simpl; lia.
Qed.
