(* Model-written theorems that lack a lemma. The search was not tuned on these. *)
Require Import List Arith Lia Bool.
Import ListNotations.

Module Tally.
Fixpoint tally (p : nat -> bool) l n := match l with
  | [] => n | x :: l => tally p l (if p x then S n else n) end.
Theorem tally_filter p l : tally p l 0 = length (filter p l).
Admitted.
End Tally.

Module Power.
Fixpoint power b n := match n with 0 => 1 | S n => b * power b n end.
Fixpoint raise b n r := match n with 0 => r | S n => raise b n (r * b) end.
Theorem raise_power b n : raise b n 1 = power b n.
Admitted.
End Power.

Module Leaves.
Inductive tree := Leaf (n : nat) | Fork (l r : tree).
Fixpoint leaves t := match t with Leaf n => [n] | Fork l r => leaves l ++ leaves r end.
Fixpoint fold (f : nat -> nat -> nat) t a := match t with
  | Leaf n => f n a | Fork l r => fold f l (fold f r a) end.
Theorem fold_leaves t : fold plus t 0 = fold_right plus 0 (leaves t).
Admitted.
End Leaves.

Module Rope.
Inductive rope := Piece (l : list nat) | Join (a b : rope).
Fixpoint text r := match r with Piece l => l | Join a b => text a ++ text b end.
Fixpoint graft a b := match a with Piece l => Join (Piece l) b | Join x y => graft x (graft y b) end.
Fixpoint comb r := match r with Piece l => Piece l | Join a b => graft a (comb b) end.
Theorem comb_text r : text (comb r) = text r.
Admitted.
End Rope.

Module Squares.
Fixpoint odds n next sum := match n with 0 => sum | S n => odds n (2 + next) (sum + next) end.
Theorem odds_square n : odds n 1 0 = n * n.
Admitted.
End Squares.

Module Search.
Inductive tree := Tip | Bin (l : tree) (x : nat) (r : tree).
Fixpoint add x t := match t with
  | Tip => Bin Tip x Tip
  | Bin l y r => if x <? y then Bin (add x l) y r else Bin l y (add x r) end.
Fixpoint items t := match t with Tip => [] | Bin l x r => items l ++ x :: items r end.
Definition tree_sort l := items (fold_right add Tip l).
Theorem tree_sort_length l : length (tree_sort l) = length l.
Admitted.
End Search.

Module Split.
Fixpoint sift (p : nat -> bool) l yes no := match l with
  | [] => (yes, no)
  | x :: l => if p x then sift p l (x :: yes) no else sift p l yes (x :: no) end.
Theorem sift_length p l : length (fst (sift p l [] [])) + length (snd (sift p l [] [])) = length l.
Admitted.
End Split.

Module Repeat.
Fixpoint copies n (x : nat) acc := match n with 0 => acc | S n => copies n x (x :: acc) end.
Theorem copies_repeat n x : copies n x [] = repeat x n.
Admitted.
End Repeat.

Module Everything.
Fixpoint every (p : nat -> bool) l ok := match l with [] => ok | x :: l => every p l (ok && p x) end.
Theorem every_forallb p l : every p l true = forallb p l.
Admitted.
End Everything.

Module Simplify.
Inductive expr := Num (n : nat) | Var | Sum (a b : expr) | Times (a b : expr).
Fixpoint value x e := match e with
  | Num n => n | Var => x | Sum a b => value x a + value x b | Times a b => value x a * value x b end.
Fixpoint scale k e := match e with
  | Num n => Num (k * n) | Sum a b => Sum (scale k a) (scale k b) | _ => Times (Num k) e end.
Fixpoint expand e := match e with
  | Times (Num k) b => scale k (expand b)
  | Times a b => Times (expand a) (expand b)
  | Sum a b => Sum (expand a) (expand b)
  | _ => e end.
Theorem expand_value x e : value x (expand e) = value x e.
Admitted.
End Simplify.

Module Booleans.
Inductive form := Truth (b : bool) | Neg (a : form) | Both (a b : form).
Fixpoint truth f := match f with
  | Truth b => b | Neg a => negb (truth a) | Both a b => truth a && truth b end.
Inductive op := Put (b : bool) | Flip | Meet.
Definition act s o := match o, s with
  | Put b, _ => b :: s | Flip, b :: s => negb b :: s | Meet, b :: a :: s => (a && b) :: s | _, _ => s end.
Fixpoint ops f := match f with
  | Truth b => [Put b] | Neg a => ops a ++ [Flip] | Both a b => ops a ++ ops b ++ [Meet] end.
Theorem ops_truth f : fold_left act (ops f) [] = [truth f].
Admitted.
End Booleans.

Module Stutter.
Fixpoint stutter (l : list nat) := match l with [] => [] | x :: l => x :: x :: stutter l end.
Theorem stutter_rev l : stutter (rev l) = rev (stutter l).
Admitted.
End Stutter.

Module Numbering.
Fixpoint number (l : list bool) i := match l with [] => [] | x :: l => (i, x) :: number l (S i) end.
Theorem number_seq l : map fst (number l 0) = seq 0 (length l).
Admitted.
End Numbering.

Module Totals.
Fixpoint total l := match l with [] => 0 | x :: l => x + total l end.
Fixpoint running l a := match l with [] => [a] | x :: l => a :: running l (a + x) end.
Theorem running_last l : hd 0 (rev (running l 0)) = total l.
Admitted.
End Totals.

Module Flatten.
Fixpoint gather (ls : list (list nat)) acc := match ls with
  | [] => acc | l :: ls => gather ls (acc ++ l) end.
Theorem gather_concat ls : gather ls [] = concat ls.
Admitted.
End Flatten.

Module Occurrences.
Fixpoint times x l := match l with [] => 0 | y :: l => if x =? y then S (times x l) else times x l end.
Fixpoint sink x l := match l with
  | [] => [x] | y :: l => if x <=? y then x :: sink y l else y :: sink x l end.
Fixpoint bubble l := match l with [] => [] | x :: l => sink x (bubble l) end.
Theorem bubble_times x l : times x (bubble l) = times x l.
Admitted.
End Occurrences.

Module Zipper.
Inductive tree := Tip | Bin (l r : tree).
Inductive step := Left (r : tree) | Right (l : tree).
Fixpoint nodes t := match t with Tip => 0 | Bin l r => S (nodes l + nodes r) end.
Fixpoint plug path t := match path with
  | [] => t | Left r :: path => plug path (Bin t r) | Right l :: path => plug path (Bin l t) end.
Fixpoint around path := match path with
  | [] => 0 | Left t :: path | Right t :: path => S (nodes t + around path) end.
Theorem plug_nodes path : nodes (plug path Tip) = around path.
Admitted.
End Zipper.

Module Iterate.
Fixpoint after (f : nat -> nat) n x := match n with 0 => x | S n => f (after f n x) end.
Fixpoint before (f : nat -> nat) n x := match n with 0 => x | S n => before f n (f x) end.
Theorem before_after f n x : before f n x = after f n x.
Admitted.
End Iterate.

Module Counter.
Fixpoint tick l := match l with [] => [true] | false :: l => true :: l | true :: l => false :: tick l end.
Fixpoint reading l := match l with [] => 0 | b :: l => (if b : bool then 1 else 0) + 2 * reading l end.
Fixpoint ticks n l := match n with 0 => l | S n => ticks n (tick l) end.
Theorem ticks_reading n : reading (ticks n []) = n.
Admitted.
End Counter.

Module Store.
Fixpoint find k (m : list (nat * nat)) := match m with
  | [] => None | (j, v) :: m => if k =? j then Some v else find k m end.
Fixpoint drop k (m : list (nat * nat)) := match m with
  | [] => [] | (j, v) :: m => if k =? j then drop k m else (j, v) :: drop k m end.
Fixpoint clean m := match m with [] => [] | (k, v) :: m => (k, v) :: drop k (clean m) end.
Theorem find_clean k m : find k (clean m) = find k m.
Admitted.
End Store.
