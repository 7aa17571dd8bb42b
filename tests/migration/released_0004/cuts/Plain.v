Lemma swap (P Q : Prop) : P /\ Q -> Q /\ P.
Proof. intros [p q]. assert Q as again by exact q. split; assumption. Qed.

Lemma plus_zero (n : nat) : n + 0 = n.
Proof. induction n; simpl; auto. Qed.

Lemma times_zero (n : nat) : n * 0 = 0.
Proof. induction n; simpl; auto. Qed.
