(* Linear arithmetic against the points of a grid, and against systems whose answer is planted. *)

open Tactician_store_plugin
open Trials

(* The oracle's own form of a claim, so that it shares no arithmetic with [Linear]. *)
type row = { factors : int list; constant : int; sign : Linear.sign }

let variables = 3
let dot = List.fold_left2 (fun total a b -> total + (a * b)) 0

(* At the point whose coordinates are [point] divided by [scale]. *)
let holds ~scale point row =
  let value = dot row.factors point + (scale * row.constant) in
  match row.sign with
  | Zero -> value = 0
  | Not_zero -> value <> 0
  | Positive -> value > 0
  | Not_negative -> value >= 0

let has_solution ~scale ~reach rows =
  let range = List.init ((2 * reach * scale) + 1) (fun i -> i - (reach * scale)) in
  let rec extend point left =
    if left = 0 then List.for_all (holds ~scale point) rows
    else List.exists (fun x -> extend (x :: point) (left - 1)) range
  in
  extend [] variables

let claim ~is_whole row =
  let add sum (v, factor) = Linear.combine 1 sum factor (Linear.variable v) in
  let terms = List.mapi (fun v factor -> (v, factor)) row.factors in
  let sum = List.fold_left add (Linear.constant row.constant) terms in
  Linear.{ sum; sign = row.sign; is_whole }

(* The rows that a refutation rests on. The first row is sometimes the further claim. *)
let refutation ~is_whole rows =
  let further, facts = if Random.bool () then ([ List.hd rows ], List.tl rows) else ([], rows) in
  let add system (i, row) = Linear.add system (Some i) (claim ~is_whole row) in
  let system = List.fold_left add Linear.empty (List.mapi (fun i row -> (i, row)) facts) in
  Linear.refute ~effort:(ref 0) system (Option.map (claim ~is_whole) (List.nth_opt further 0))
  |> Option.map (fun cited -> further @ List.map (List.nth facts) cited)

let convex = Linear.[ Zero; Positive; Positive; Not_negative; Not_negative ]
let any_sign = Linear.Not_zero :: convex
let some make = List.init (between 2 7) (fun _ -> make ())

let random_row ~most signs () =
  let factors = List.init variables (fun _ -> between (-most) most) in
  { factors; constant = between (-2 * most) (2 * most); sign = pick signs }

let scale_of ~is_whole = if is_whole then 1 else variables + 1

let sound ~is_whole () =
  let rows = some (random_row ~most:(between 1 3) any_sign) in
  match refutation ~is_whole rows with
  | None -> meet "not refuted"
  | Some cited ->
      meet "refuted";
      require "the cited facts have a solution"
        (not (has_solution ~scale:(scale_of ~is_whole) ~reach:(if is_whole then 10 else 4) cited))

(* Bounds on differences have a solution on this grid if they have any, so it decides them. *)
let exact_on_differences ~is_whole () =
  let difference () =
    let plus = Random.int (variables + 1) and minus = Random.int (variables + 1) in
    let factors = List.init variables (fun v -> Bool.to_int (v = plus) - Bool.to_int (v = minus)) in
    { factors; constant = between (-1) 1; sign = pick convex }
  in
  let rows = some difference and reach = if is_whole then 2 * variables else variables + 1 in
  let is_refuted = Option.has_some (refutation ~is_whole rows) in
  meet (if is_refuted then "refuted" else "not refuted");
  require "the grid disagrees" (is_refuted <> has_solution ~scale:(scale_of ~is_whole) ~reach rows)

let planted_contradiction ~is_whole () =
  let rows = List.init (between 1 4) (fun _ -> random_row ~most:4 convex ()) in
  let weights = List.map (fun r -> between (if r.sign = Zero then -3 else 1) 3) rows in
  let total part = -dot weights (List.map part rows) in
  let factors = List.init variables (fun v -> total (fun r -> List.nth r.factors v)) in
  let is_strict = List.exists (fun r -> r.sign = Positive) rows in
  let sign : Linear.sign = if is_strict then Not_negative else Positive in
  let denial = { factors; constant = total (fun r -> r.constant); sign } in
  require "a sum of the facts is denied, unnoticed" (refutation ~is_whole (denial :: rows) <> None);
  meet "refuted"

(* Factors this large overflow after a few eliminations. *)
let planted_solution ~is_whole () =
  let point = List.init variables (fun _ -> between (-9) 9) in
  let row () =
    let row = random_row ~most:(pick [ 5; 10_000; 200_000_000 ]) any_sign () in
    let slack = match row.sign with Zero | Not_negative -> 0 | Positive | Not_zero -> 1 in
    { row with constant = slack - dot row.factors point }
  in
  require "facts with a solution are refuted" (refutation ~is_whole (some row) = None);
  meet "not refuted"

let negation ~is_whole () =
  let row = random_row ~most:2 any_sign () in
  let negated = Linear.negated (claim ~is_whole row) in
  let factors =
    List.init variables (fun v -> Option.default 0 (List.assoc_opt v negated.sum.terms))
  in
  let other = { factors; constant = negated.sum.constant; sign = negated.sign } in
  let point = List.init variables (fun _ -> between (-2) 2) in
  let holds = holds ~scale:(scale_of ~is_whole) point in
  meet (if holds row then "true" else "false");
  require "a claim agrees with its negation" (holds row <> holds other)

let () =
  List.iter
    (fun (numbers, is_whole) ->
      let run name count trial = run (name ^ " over " ^ numbers) count (trial ~is_whole) in
      run "soundness" 2000 sound;
      run "differences" 1000 exact_on_differences;
      run "planted contradiction" 3000 planted_contradiction;
      run "planted solution" 3000 planted_solution;
      run "negation" 1000 negation)
    [ ("integers", true); ("reals", false) ]
