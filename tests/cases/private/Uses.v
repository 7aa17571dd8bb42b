From Private Require Import Declared.

Lemma same_proof : proj2_sig one = one_subproof.
Proof. reflexivity. Qed.

Check one_is_positive.
Check above_subproof.

Lemma again : {n : nat | two < n}.
Proof. exists 3. finish. Defined.
