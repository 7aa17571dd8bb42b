type sum = { terms : (int * int) list; constant : int }

exception Too_large

let constant constant = { terms = []; constant }
let variable number = { terms = [ (number, 1) ]; constant = 0 }
let times a b = if Float.abs (float a *. float b) > 1e18 then raise Too_large else a * b

let combine a x b y =
  let cons v factor rest = if factor = 0 then rest else (v, factor) :: rest in
  let rec merge xs ys =
    match (xs, ys) with
    | [], [] -> []
    | (v, p) :: xs, (w, q) :: ys when v = w -> cons v (times a p + times b q) (merge xs ys)
    | (v, p) :: xs, [] -> cons v (times a p) (merge xs [])
    | (v, p) :: xs, (w, _) :: _ when v > w -> cons v (times a p) (merge xs ys)
    | _, (w, q) :: ys -> cons w (times b q) (merge xs ys)
  in
  { terms = merge x.terms y.terms; constant = times a x.constant + times b y.constant }

type sign = Zero | Not_zero | Positive | Not_negative
type claim = { sum : sum; sign : sign; is_whole : bool }

let opposite sum = combine (-1) sum 0 sum

let negated claim =
  match claim.sign with
  | Zero -> { claim with sign = Not_zero }
  | Not_zero -> { claim with sign = Zero }
  | Positive -> { claim with sum = opposite claim.sum; sign = Not_negative }
  | Not_negative -> { claim with sum = opposite claim.sum; sign = Positive }

type row = { claim : claim; facts : Int.Set.t }

(* Each equation is kept under its newest variable, so substituting them always ends. *)
type t = {
  equations : row Int.Map.t;
  bounds : row list;
  apart : row list;
  reduced : row list Lazy.t;  (** the bounds, with the equations substituted *)
}

let empty = { equations = Int.Map.empty; bounds = []; apart = []; reduced = lazy [] }
let rec gcd a b = if b = 0 then abs a else gcd b (a mod b)
let floor_div a b = if a >= 0 then a / b else -((b - 1 - a) / b)

let tightened ({ sum; sign; is_whole } as claim) =
  let sum, sign =
    if is_whole && sign = Positive then ({ sum with constant = sum.constant - 1 }, Not_negative)
    else (sum, sign)
  in
  let rounds = is_whole && sign = Not_negative in
  let common =
    List.fold_left (fun g (_, f) -> gcd g f) (if rounds then 0 else sum.constant) sum.terms
  in
  let common = max 1 (abs common) in
  let terms = List.map (fun (v, factor) -> (v, factor / common)) sum.terms in
  { claim with sum = { terms; constant = floor_div sum.constant common }; sign }

let factor v row = Option.default 0 (List.assq_opt v row.claim.sum.terms)

(* [other] is an equation, or a bound in which the variable has the opposite sign. *)
let eliminate v row other =
  let ours = factor v row and theirs = factor v other in
  let sum =
    combine (abs theirs) row.claim.sum (if theirs > 0 then -ours else ours) other.claim.sum
  in
  let sign = if other.claim.sign = Positive then Positive else row.claim.sign in
  { claim = tightened { row.claim with sum; sign }; facts = Int.Set.union row.facts other.facts }

let rec reduce equations row =
  match List.find_opt (fun (v, _) -> Int.Map.mem v equations) row.claim.sum.terms with
  | Some (v, _) -> reduce equations (eliminate v row (Int.Map.find v equations))
  | None -> row

let is_absurd { claim = { sum; sign; _ }; _ } =
  sum.terms == []
  &&
  match sign with
  | Zero -> sum.constant <> 0
  | Not_zero -> sum.constant = 0
  | Positive -> sum.constant <= 0
  | Not_negative -> sum.constant < 0

let with_row system row =
  let safely equations row = try Some (reduce equations row) with Too_large -> None in
  let with_bound () =
    let reduced =
      lazy (Option.List.cons (safely system.equations row) (Lazy.force system.reduced))
    in
    { system with bounds = row :: system.bounds; reduced }
  in
  match (row.claim.sign, safely system.equations row) with
  | _, None -> system
  | _, Some reduced when is_absurd reduced -> with_bound ()
  | _, Some { claim = { sum = { terms = []; _ }; _ }; _ } -> system
  | Zero, Some reduced ->
      let equations =
        Int.Map.add (fst (List.hd reduced.claim.sum.terms)) reduced system.equations
      in
      { system with equations; reduced = lazy (List.filter_map (safely equations) system.bounds) }
  | Not_zero, _ -> { system with apart = system.apart @ [ row ] }
  | _ -> with_bound ()

let most_bounds = 120

let add system fact claim =
  if claim.sign <> Zero && List.compare_length_with system.bounds most_bounds > 0 then system
  else
    with_row system
      { claim = tightened claim; facts = Option.cata Int.Set.singleton Int.Set.empty fact }

let most_rows = 250

(* Of rows that differ only in their constants, the strongest. *)
let strongest rows =
  let order a b =
    compare
      (a.claim.sum.terms, a.claim.sum.constant, a.claim.sign, Int.Set.cardinal a.facts)
      (b.claim.sum.terms, b.claim.sum.constant, b.claim.sign, Int.Set.cardinal b.facts)
  in
  let keep kept row =
    match kept with
    | last :: _ when last.claim.sum.terms = row.claim.sum.terms -> kept
    | _ -> if row.claim.sum.terms == [] then kept else row :: kept
  in
  List.fold_left keep [] (List.sort order rows)

let rec eliminated effort rows =
  match List.find_opt is_absurd rows with
  | Some row -> Some row.facts
  | None -> (
      effort := !effort + (6 * List.length rows);
      let signs = Outline.Table.create 32 in
      let count (v, factor) =
        let above, below = Option.default (0, 0) (Outline.Table.find_opt signs v) in
        Outline.Table.replace signs v
          (if factor > 0 then (above + 1, below) else (above, below + 1))
      in
      List.iter (fun row -> List.iter count row.claim.sum.terms) rows;
      let pairs v = match Outline.Table.find signs v with above, below -> above * below in
      (* A variable that is bounded on one side only can always be chosen to fit. *)
      match
        List.partition
          (fun row -> List.for_all (fun (v, _) -> pairs v > 0) row.claim.sum.terms)
          rows
      with
      | _ when Outline.Table.length signs = 0 -> None
      | kept, _ :: _ -> eliminated effort kept
      | _ -> (
          let cheapest v _ best = if best < 0 || pairs v < pairs best then v else best in
          let v = Outline.Table.fold cheapest signs (-1) in
          let having test = List.filter (fun row -> test (factor v row) 0) rows in
          if List.length rows + pairs v > most_rows then None
          else
            let made =
              List.concat_map (fun row -> List.map (eliminate v row) (having ( < ))) (having ( > ))
            in
            effort := !effort + (20 * List.length rows);
            match List.find_opt is_absurd made with
            | Some row -> Some row.facts
            | None -> eliminated effort (strongest (made @ having ( = )))))

let rec refuted effort system row =
  let both_sides () =
    let side sum =
      refuted effort system { row with claim = tightened { row.claim with sum; sign = Positive } }
    in
    Option.bind (side row.claim.sum) (fun facts ->
        Option.map (Int.Set.union facts) (side (opposite row.claim.sum)))
  in
  if row.claim.sign = Not_zero then both_sides ()
  else eliminated effort (Lazy.force (with_row system row).reduced)

let most_apart = 2

let refute ~effort system claim =
  let claim = Option.default { sum = constant 0; sign = Zero; is_whole = true } claim in
  let row = { claim = tightened claim; facts = Int.Set.empty } in
  let variables row = List.map fst (reduce system.equations row).claim.sum.terms in
  let with_apart () =
    let own = variables row in
    let is_near other = List.exists (fun v -> List.mem v own) (variables other) in
    if claim.sign = Not_zero then None
    else
      List.find_map
        (refuted effort (with_row system row))
        (Amounts.first most_apart (List.filter is_near system.apart))
  in
  try
    Option.map Int.Set.elements
      (match refuted effort system row with None -> with_apart () | found -> found)
  with Too_large -> None
