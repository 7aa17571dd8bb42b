From Coq Require Import Arith List Lia.
Import ListNotations.

Inductive tree :=
| Leaf
| Node (l : tree) (v : nat) (r : tree).

Fixpoint insert (x : nat) (t : tree) : tree :=
  match t with
  | Leaf => Node Leaf x Leaf
  | Node l v r =>
      if x <? v then Node (insert x l) v r
      else if v <? x then Node l v (insert x r)
      else t
  end.

Fixpoint elements (t : tree) : list nat :=
  match t with
  | Leaf => []
  | Node l v r => elements l ++ v :: elements r
  end.

Fixpoint size (t : tree) : nat :=
  match t with
  | Leaf => 0
  | Node l _ r => S (size l + size r)
  end.

Definition all (P : nat -> Prop) (t : tree) := forall x, In x (elements t) -> P x.

Inductive ordered : tree -> Prop :=
| ordered_leaf : ordered Leaf
| ordered_node l v r :
    all (fun x => x < v) l -> all (fun x => v < x) r ->
    ordered l -> ordered r -> ordered (Node l v r).

Definition valid (t : tree) (bound : nat) := ordered t /\ size t <= bound.

Lemma size_elements t : length (elements t) = size t.
Proof.
  induction t as [|l IHl v r IHr]; simpl.
  - reflexivity.
  - rewrite app_length. simpl. lia.
Qed.
