type reach = { whole : bool; real : bool }

let reach () = { whole = Compat.has_tactic "lia"; real = Compat.has_tactic "lra" }
let tactics { whole; real } = (if whole then [ "lia" ] else []) @ if real then [ "lra" ] else []

type meaning =
  | Affine of int * int  (** factor and offset, of its one argument *)
  | Numeral of int
  | Sum
  | Difference
  | Product
  | Literal  (** a real number, if its argument is a numeral *)
  | Below of Linear.sign
  | Above of Linear.sign

let table entries =
  let made = Outline.Table.create 64 in
  let note (homes, label, meaning) =
    List.iter (fun home -> Outline.Table.replace made (Operator.named home label) meaning) homes
  in
  List.iter note entries;
  made

let of_integers =
  let binary = [ "Z"; "N"; "Pos" ] in
  table
    [
      ("Nat" :: binary, "add", Sum);
      ("Nat" :: binary, "mul", Product);
      ([ "Z" ], "sub", Difference);
      ([ "Z" ], "opp", Affine (-1, 0));
      ([ "Z" ], "pred", Affine (1, -1));
      (binary, "succ", Affine (1, 1));
      ([ "Datatypes" ], "S", Affine (1, 1));
      ([ "Datatypes" ], "O", Numeral 0);
      ([ "BinNums" ], "Z0", Numeral 0);
      ([ "BinNums" ], "N0", Numeral 0);
      ([ "BinNums" ], "xH", Numeral 1);
      ([ "BinNums" ], "xO", Affine (2, 0));
      ([ "BinNums" ], "xI", Affine (2, 1));
      ([ "BinNums" ], "Zpos", Affine (1, 0));
      ([ "BinNums" ], "Npos", Affine (1, 0));
      ([ "BinNums" ], "Zneg", Affine (-1, 0));
      ([ "Z"; "N" ], "of_nat", Affine (1, 0));
      ([ "Z" ], "of_N", Affine (1, 0));
      ([ "N"; "Pos" ], "to_nat", Affine (1, 0));
      ("Peano" :: binary, "le", Below Not_negative);
      ("Peano" :: binary, "lt", Below Positive);
      (binary, "ge", Above Not_negative);
      (binary, "gt", Above Positive);
    ]

let of_reals =
  let homes = [ "RbaseSymbolsImpl"; "Rdefinitions" ] in
  table
    [
      (homes, "Rplus", Sum);
      (homes, "Rmult", Product);
      (homes, "Rminus", Difference);
      (homes, "Ropp", Affine (-1, 0));
      (homes, "IZR", Literal);
      (homes, "Rle", Below Not_negative);
      (homes, "Rlt", Below Positive);
      (homes, "Rge", Above Not_negative);
    ]

let natural = [ Operator.named "Datatypes" "nat"; Operator.named "BinNums" "N" ]
let positive = Operator.named "BinNums" "positive"
let integers = Operator.named "BinNums" "Z" :: positive :: natural
let real = Operator.named "RbaseSymbolsImpl" "R"
let truncated = [ Operator.named "Nat" "sub"; Operator.named "N" "sub" ]
let is_number reach sort = (reach.whole && List.memq sort integers) || (reach.real && sort = real)
let arity = function Numeral _ -> 0 | Affine _ | Literal -> 1 | _ -> 2

let meaning reach (op : Operator.t) =
  let among is_loaded table = if is_loaded then Outline.Table.find_opt table op.name else None in
  match Option.append (among reach.whole of_integers) (among reach.real of_reals) with
  | Some meaning when arity meaning = Array.length op.positions -> Some meaning
  | _ -> None

let is_arithmetic (op : Operator.t) =
  (Option.has_some (meaning { whole = true; real = true } op) || List.memq op.name truncated)
  && not (Option.cata Compat.is_in_this_file false op.reference)

let is_unary (op : Operator.t) = op.sort = List.hd natural

let is_arithmetic_goal (goal : Proposal.goal) =
  let rec near depth tree =
    let op = Operator.of_tree goal.env goal.sigma tree in
    is_arithmetic op
    || depth > 0 && Operator.is_logical op
       && Array.exists (near (depth - 1)) (Operator.arguments op tree)
  in
  List.exists (near 3) (goal.conclusion :: List.map snd (Proposal.facts goal))

type worth = Full | Little | Nothing

let worth reach (clause : Clause.t) =
  let rec is_closed : Clause.pattern -> bool = function
    | Node (_, args, _) -> Array.for_all is_closed args
    | _ -> false
  in
  let rec is_known ~products : Clause.pattern -> bool = function
    | Slot slot -> is_number reach clause.sorts.(slot)
    | Fixed _ -> false
    | Node (op, args, _) -> (
        let below () = Array.for_all (is_known ~products) args in
        match meaning reach op with
        | Some Literal -> is_closed args.(0)
        | Some Product -> (products || Array.exists is_closed args) && below ()
        | found -> (Option.has_some found || Operator.is_logical op) && below ())
  in
  match (clause.premises, clause.conclusion) with
  | [], (Node ({ kind = Equality; _ }, _, _) as equation) when is_known ~products:true equation ->
      Little
  | premises, conclusion ->
      if List.for_all (is_known ~products:false) (conclusion :: premises) then Nothing else Full

type t = {
  reach : reach;
  sums : Linear.sum Outline.Table.t;
  products : (int list, int) Hashtbl.t;
  factors : int list Outline.Table.t;
}

let create reach =
  {
    reach;
    sums = Outline.Table.create 64;
    products = Hashtbl.create 16;
    factors = Outline.Table.create 16;
  }

let is_interpreted state op = Option.has_some (meaning state.reach op)

(* Above the number of any term. *)
let first_product = 1 lsl 40
let most_monomials = 24

let product state (x : Linear.sum) (y : Linear.sum) =
  let factors v = Option.default [ v ] (Outline.Table.find_opt state.factors v) in
  let monomial all =
    if not (Hashtbl.mem state.products all) then (
      let v = first_product + Hashtbl.length state.products in
      Hashtbl.add state.products all v;
      Outline.Table.add state.factors v all);
    Linear.variable (Hashtbl.find state.products all)
  in
  let add_times (v, p) sum (w, q) =
    let both = monomial (List.merge Int.compare (factors v) (factors w)) in
    Linear.combine 1 sum p (Linear.combine q both 0 both)
  in
  if List.length x.terms * List.length y.terms > most_monomials then raise Linear.Too_large;
  let varying = Linear.combine 1 x (-x.constant) (Linear.constant 1) in
  let linear = Linear.combine x.constant y y.constant varying in
  List.fold_left (fun sum term -> List.fold_left (add_times term) sum y.terms) linear x.terms

let rec sum_of state (term : Ground.t) =
  match Outline.Table.find_opt state.sums term.id with
  | Some sum -> sum
  | None ->
      let arg i = sum_of state term.args.(i) in
      let computed () =
        match meaning state.reach term.op with
        | Some (Numeral n) -> Linear.constant n
        | Some (Affine (factor, offset)) -> Linear.combine factor (arg 0) offset (Linear.constant 1)
        | Some Sum -> Linear.combine 1 (arg 0) 1 (arg 1)
        | Some Difference -> Linear.combine 1 (arg 0) (-1) (arg 1)
        | Some Product -> product state (arg 0) (arg 1)
        | Some Literal when term.args.(0).is_value ->
            sum_of { state with reach = { state.reach with whole = true } } term.args.(0)
        | _ -> Linear.variable term.id
      in
      let sum = try computed () with Linear.Too_large -> Linear.variable term.id in
      Outline.Table.add state.sums term.id sum;
      sum

let sum state (term : Ground.t) =
  if is_number state.reach term.op.sort then Some (sum_of state term) else None

let compared state ~is_whole sign a b =
  Linear.{ sum = combine 1 (sum_of state b) (-1) (sum_of state a); sign; is_whole }

let equal state (a : Ground.t) (b : Ground.t) =
  let sort = if a.op.sort = 0 then b.op.sort else a.op.sort in
  if is_number state.reach sort then Some (compared state ~is_whole:(sort <> real) Zero a b)
  else None

let rec claim state (term : Ground.t) =
  let is_whole = Outline.Table.mem of_integers term.op.name in
  match (term.op.kind, meaning state.reach term.op, term.args) with
  | Not, _, [| inner |] -> Option.map Linear.negated (claim state inner)
  | Equality, _, [| a; b |] -> equal state a b
  | _, Some (Below sign), [| a; b |] -> Some (compared state ~is_whole sign a b)
  | _, Some (Above sign), [| a; b |] -> Some (compared state ~is_whole sign b a)
  | _ -> None

let known state (term : Ground.t) =
  let at_least sum = Linear.{ sum; sign = Not_negative; is_whole = true } and sort = term.op.sort in
  let less x y = Linear.combine 1 x (-1) y in
  match sum state term with
  | Some ({ terms = [ (v, 1) ]; constant = 0 } as own) when v = term.id || v >= first_product ->
      if sort = positive then [ at_least (less own (Linear.constant 1)) ]
      else if List.memq term.op.name truncated then
        let a = sum_of state term.args.(0) and b = sum_of state term.args.(1) in
        List.map at_least [ own; less own (less a b); less a own ]
      else if List.memq sort natural then [ at_least own ]
      else []
  | _ -> []
