Lemma cuts (P Q : Prop) (p : P) (f : P -> Q) : Q /\ P.
Proof.
  assert (q : Q).
  { apply f. exact p. }
  pose proof (again := p).
  enough (both : Q /\ P) by exact both.
  split; assumption.
Qed.

Lemma named_like_a_tactic (P : Prop) (p : P) : P /\ True.
Proof.
  assert (* which is easy *) (trivial : True) by exact I.
  split; trivial.
Qed.
