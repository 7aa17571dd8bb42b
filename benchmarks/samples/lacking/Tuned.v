(* Model-written theorems that lack a lemma. The search was tuned on these. *)
Require Import List Arith Lia Bool.
Import ListNotations.

Module Product.
Fixpoint product l := match l with [] => 1 | x :: l => x * product l end.
Fixpoint go l a := match l with [] => a | x :: l => go l (x * a) end.
Definition fast_product l := go l 1.
Theorem fast_product_correct l : fast_product l = product l.
Admitted.
End Product.

Module Size.
Inductive tree (A : Type) := Tip | Bin (l : tree A) (x : A) (r : tree A).
Arguments Tip {A}. Arguments Bin {A}.
Fixpoint size {A} (t : tree A) := match t with Tip => 0 | Bin l _ r => S (size l + size r) end.
Fixpoint count {A} (t : tree A) n := match t with Tip => n | Bin l _ r => count l (count r (S n)) end.
Theorem count_size A (t : tree A) : count t 0 = size t.
Admitted.
End Size.

Module Mirror.
Inductive tree := Tip | Bin (l : tree) (x : nat) (r : tree).
Fixpoint mirror t := match t with Tip => Tip | Bin l x r => Bin (mirror r) x (mirror l) end.
Fixpoint glue (a b : list nat) := match a with [] => b | x :: a => x :: glue a b end.
Fixpoint turn l := match l with [] => [] | x :: l => glue (turn l) [x] end.
Fixpoint items t := match t with Tip => [] | Bin l x r => glue (items l) (x :: items r) end.
Theorem items_mirror t : items (mirror t) = turn (items t).
Admitted.
End Mirror.

Module Fibonacci.
Fixpoint fib n := match n with 0 => 0 | S m => match m with 0 => 1 | S k => fib m + fib k end end.
Fixpoint iter n a b := match n with 0 => a | S n => iter n b (a + b) end.
Theorem iter_fib n : iter n 0 1 = fib n.
Admitted.
End Fibonacci.

Module MapLoop.
Fixpoint onto {A B} (f : A -> B) l acc := match l with [] => acc | x :: l => onto f l (f x :: acc) end.
Theorem onto_map A B (f : A -> B) l : rev (onto f l []) = map f l.
Admitted.
End MapLoop.

Module FilterLoop.
Fixpoint keep (p : nat -> bool) l acc :=
  match l with [] => rev acc | x :: l => if p x then keep p l (x :: acc) else keep p l acc end.
Theorem keep_filter p l : keep p l [] = filter p l.
Admitted.
End FilterLoop.

Module SearchTree.
Inductive tree := Tip | Bin (l : tree) (x : nat) (r : tree).
Fixpoint add x t := match t with
  | Tip => Bin Tip x Tip
  | Bin l y r => if x <=? y then Bin (add x l) y r else Bin l y (add x r) end.
Fixpoint build l := match l with [] => Tip | x :: l => add x (build l) end.
Fixpoint weight t := match t with Tip => 0 | Bin l x r => weight l + x + weight r end.
Fixpoint total l := match l with [] => 0 | x :: l => x + total l end.
Theorem weight_build l : weight (build l) = total l.
Admitted.
End SearchTree.

Module Ordered.
Inductive ordered : list nat -> Prop :=
  | none : ordered []
  | one x : ordered [x]
  | more x y l : x <= y -> ordered (y :: l) -> ordered (x :: y :: l).
Fixpoint put x l := match l with [] => [x] | y :: r => if x <=? y then x :: l else y :: put x r end.
Fixpoint order l := match l with [] => [] | x :: r => put x (order r) end.
Theorem order_ordered l : ordered (order l).
Admitted.
Theorem order_in x l : In x (order l) <-> In x l.
Admitted.
End Ordered.

Module Shuffle.
Require Import Permutation.
Fixpoint put x l := match l with [] => [x] | y :: r => if y <? x then y :: put x r else x :: l end.
Fixpoint order l := match l with [] => [] | x :: r => put x (order r) end.
Theorem order_permutes l : Permutation l (order l).
Admitted.
End Shuffle.

Module RunLength.
Fixpoint push x (r : list (nat * nat)) := match r with
  | (y, n) :: r' => if x =? y then (y, S n) :: r' else (x, 1) :: r
  | [] => [(x, 1)] end.
Fixpoint encode l := match l with [] => [] | x :: l => push x (encode l) end.
Fixpoint decode (r : list (nat * nat)) := match r with [] => [] | (x, n) :: r => repeat x n ++ decode r end.
Theorem decode_encode l : decode (encode l) = l.
Admitted.
End RunLength.

Module Machine.
Inductive term := Lit (n : nat) | Add (a b : term) | Sub (a b : term).
Fixpoint meaning t := match t with Lit n => n | Add a b => meaning a + meaning b | Sub a b => meaning a - meaning b end.
Inductive op := Const (n : nat) | Plus | Minus.
Fixpoint exec p s := match p, s with
  | [], _ => s
  | Const n :: p, _ => exec p (n :: s)
  | Plus :: p, y :: x :: s => exec p (x + y :: s)
  | Minus :: p, y :: x :: s => exec p (x - y :: s)
  | _ :: p, _ => exec p s end.
Fixpoint code t := match t with Lit n => [Const n] | Add a b => code a ++ code b ++ [Plus] | Sub a b => code a ++ code b ++ [Minus] end.
Theorem code_correct t : exec (code t) [] = [meaning t].
Admitted.
End Machine.

Module Negation.
Inductive form := Atom (n : nat) | Not (a : form) | And (a b : form) | Or (a b : form).
Fixpoint holds (v : nat -> bool) f := match f with
  | Atom n => v n | Not a => negb (holds v a) | And a b => holds v a && holds v b | Or a b => holds v a || holds v b end.
Fixpoint negate f := match f with Atom _ => Not f | Not a => a | And a b => Or (negate a) (negate b) | Or a b => And (negate a) (negate b) end.
Fixpoint inward f := match f with Atom _ => f | Not a => negate (inward a) | And a b => And (inward a) (inward b) | Or a b => Or (inward a) (inward b) end.
Theorem inward_holds v f : holds v (inward f) = holds v f.
Admitted.
End Negation.

Module Greatest.
Fixpoint greatest l := match l with [] => 0 | x :: l => Nat.max x (greatest l) end.
Theorem greatest_fold l : fold_left Nat.max l 0 = greatest l.
Admitted.
Theorem greatest_rev l : greatest (rev l) = greatest l.
Admitted.
End Greatest.

Module Range.
Fixpoint down n acc := match n with 0 => acc | S n => down n (n :: acc) end.
Fixpoint total l := match l with [] => 0 | x :: l => x + total l end.
Fixpoint triangle n := match n with 0 => 0 | S n => n + triangle n end.
Theorem down_length n : length (down n []) = n.
Admitted.
Theorem down_total n : total (down n []) = triangle n.
Admitted.
Theorem down_seq n : down n [] = seq 0 n.
Admitted.
End Range.

Module Parity.
Fixpoint odd n := match n with 0 => false | 1 => true | S (S n) => odd n end.
Fixpoint flips n b := match n with 0 => b | S n => flips n (negb b) end.
Theorem flips_odd n : flips n false = odd n.
Admitted.
Fixpoint pairs (l : list nat) := match l with x :: y :: l => y :: x :: pairs l | _ => l end.
Theorem pairs_twice l : pairs (pairs l) = l.
Admitted.
End Parity.

Module Queue.
Definition queue := (list nat * list nat)%type.
Definition contents (q : queue) := fst q ++ rev (snd q).
Definition enqueue (q : queue) x : queue := (fst q, x :: snd q).
Fixpoint enqueue_all q l := match l with [] => q | x :: l => enqueue_all (enqueue q x) l end.
Theorem enqueue_all_contents l : contents (enqueue_all ([], []) l) = l.
Admitted.
End Queue.

Module Digits.
Fixpoint little l := match l with [] => 0 | d :: l => d + 2 * little l end.
Fixpoint big l a := match l with [] => a | d :: l => big l (d + 2 * a) end.
Theorem big_little l : big (rev l) 0 = little l.
Admitted.
End Digits.

Module Merge.
Fixpoint merge a := fix with_a b := match a, b with
  | [], _ => b | _, [] => a
  | x :: a', y :: b' => if x <=? y then x :: merge a' b else y :: with_a b' end.
Fixpoint merge_all ls := match ls with [] => [] | l :: ls => merge l (merge_all ls) end.
Theorem merge_all_length ls : length (merge_all ls) = length (concat ls).
Admitted.
End Merge.

Module Unique.
Fixpoint has x l := match l with [] => false | y :: l => (x =? y) || has x l end.
Fixpoint unique l := match l with [] => [] | x :: l => if has x l then unique l else x :: unique l end.
Fixpoint distinct l := match l with [] => true | x :: l => negb (has x l) && distinct l end.
Theorem unique_distinct l : distinct (unique l) = true.
Admitted.
End Unique.

Module Height.
Inductive tree := Tip | Bin (l r : tree).
Fixpoint height t := match t with Tip => 0 | Bin l r => S (Nat.max (height l) (height r)) end.
Fixpoint deepest t d := match t with Tip => d | Bin l r => Nat.max (deepest l (S d)) (deepest r (S d)) end.
Theorem deepest_height t : deepest t 0 = height t.
Admitted.
End Height.

Module Adder.
Inductive bits := End | B0 (b : bits) | B1 (b : bits).
Fixpoint value b := match b with End => 0 | B0 b => 2 * value b | B1 b => S (2 * value b) end.
Fixpoint incr b := match b with End => B1 End | B0 b => B1 b | B1 b => B0 (incr b) end.
Fixpoint add a b := match a, b with
  | End, _ => b | _, End => a
  | B0 a, B0 b => B0 (add a b) | B0 a, B1 b | B1 a, B0 b => B1 (add a b)
  | B1 a, B1 b => B0 (incr (add a b)) end.
Theorem add_value a b : value (add a b) = value a + value b.
Admitted.
End Adder.

Module Generic.
Section Order.
Variable A : Type.
Variable before : A -> A -> bool.
Fixpoint put x l := match l with [] => [x] | y :: r => if before x y then x :: l else y :: put x r end.
Definition order l := fold_right put [] l.
Theorem order_all (P : A -> Prop) l : Forall P l -> Forall P (order l).
Admitted.
End Order.
End Generic.
