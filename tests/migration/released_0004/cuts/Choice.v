Require Import ssreflect.

Lemma choice (P : Prop) (p : P) : P /\ True.
Proof. split; first [exact I | exact p]. Qed.
