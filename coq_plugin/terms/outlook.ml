open Outline

type t = { aim : int; is_trivial : bool; is_doubtful : bool; gap : int; support : int }

let none = { aim = 0; is_trivial = true; is_doubtful = false; gap = 0; support = 0 }

let rec distance a b =
  if a.digest = b.digest then 0
  else if key a = key b && Array.length a.args = Array.length b.args && Array.length a.args > 0 then
    Array.fold_left ( + ) 0 (Array.map2 distance a.args b.args)
  else a.size + b.size

let has_label text tree = match tree.head with Global symbol -> symbol.label = text | _ -> false
let equality = hash "eq"
let falsity = hash "False"

let rec clash a b =
  match (a.head, b.head) with
  | Global { reference = ConstructRef _; _ }, Global { reference = ConstructRef _; _ } ->
      key a <> key b
      || (Array.length a.args = Array.length b.args && Array.exists2 clash a.args b.args)
  | ( (Variable _ | Global { reference = ConstructRef _; _ }),
      (Variable _ | Global { reference = ConstructRef _; _ }) ) ->
      a.digest <> b.digest && (a.size = 1 || b.size = 1)
  | _ -> false

let most_hypotheses = 12
let parts = Table.create 64

let support hypotheses conclusion =
  let rec visit f tree =
    if tree.size > 1 then (
      f tree.digest;
      Array.iter (visit f) tree.args)
  in
  Table.reset parts;
  visit (fun digest -> Table.replace parts digest ()) conclusion;
  let all = Table.length parts in
  List.iteri
    (fun age tree -> if age < most_hypotheses then visit (Table.remove parts) tree)
    hypotheses;
  100 * (all - Table.length parts) / max 1 all

let of_goal hypotheses whole =
  let rec strip hypotheses tree =
    if is_product tree then strip (tree.args.(0) :: hypotheses) tree.args.(1) else (hypotheses, tree)
  in
  let hypotheses, tree = strip hypotheses whole in
  let count = Array.length tree.args in
  let sides = if count < 2 then None else Some (tree.args.(count - 2), tree.args.(count - 1)) in
  let gap = Option.cata (fun (a, b) -> distance a b) tree.size sides in
  {
    aim = whole.digest;
    is_trivial = gap = 0 || List.exists (fun other -> other.digest = tree.digest) hypotheses;
    is_doubtful =
      has_label falsity tree
      || (has_label equality tree && Option.cata (fun (a, b) -> clash a b) false sides);
    gap;
    support = support hypotheses tree;
  }
