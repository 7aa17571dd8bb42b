From Coq Require Import Arith List Bool Lia.
Import ListNotations.

Inductive re := Eps | Chr (c : nat) | Alt (a b : re) | Cat (a b : re).

Inductive matches : re -> list nat -> Prop :=
| m_eps : matches Eps []
| m_chr c : matches (Chr c) [c]
| m_left a b s : matches a s -> matches (Alt a b) s
| m_right a b s : matches b s -> matches (Alt a b) s
| m_cat a b s t : matches a s -> matches b t -> matches (Cat a b) (s ++ t).

Fixpoint nullable (r : re) : bool :=
  match r with
  | Eps => true
  | Chr _ => false
  | Alt a b => nullable a || nullable b
  | Cat a b => nullable a && nullable b
  end.

Fixpoint longest (r : re) : nat :=
  match r with
  | Eps => 0
  | Chr _ => 1
  | Alt a b => Nat.max (longest a) (longest b)
  | Cat a b => longest a + longest b
  end.

Definition equiv (a b : re) := forall s, matches a s <-> matches b s.
