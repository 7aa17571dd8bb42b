module Slots = Int.Set

type source = { tree : Outline.t; scope : int }
type pattern = Slot of int | Node of Operator.t * pattern array * source | Fixed of source
type mode = Present | Holds | Wanted
type sighting = { pattern : pattern; mode : mode; equals : pattern option }

type trigger = {
  first : sighting;
  head : Operator.t;
  others : sighting list;
  cost : float;
  strays : int;
}

type t = {
  statement : Premises.statement;
  sorts : int array;
  premises : pattern list;
  conclusion : pattern;
  triggers : trigger list;
}

let rec pattern_of env sigma scope (tree : Outline.t) =
  match tree.head with
  | Bound (index, _) when Array.length tree.args = 0 -> Slot (scope - index)
  | _ -> (
      let op = Operator.of_tree env sigma tree in
      match op.kind with
      | (Forall | Exists | Match | Opaque) when not (EConstr.Vars.closed0 sigma tree.term) ->
          Fixed { tree; scope }
      | kind ->
          let inside i = pattern_of env sigma (if kind = Implies then scope + i else scope) in
          Node (op, Array.mapi inside (Operator.arguments op tree), { tree; scope }))

let rec bound_by = function
  | Slot slot -> Slots.singleton slot
  | Node (_, args, _) ->
      Array.fold_left (fun all p -> Slots.union all (bound_by p)) Slots.empty args
  | Fixed _ -> Slots.empty

(* A variable that occurs only where nothing can bind it is found among the hidden arguments of what
   was matched, or not at all. *)
let rec needed_by sigma = function
  | Slot slot -> Slots.singleton slot
  | Node (_, args, _) ->
      Array.fold_left (fun all p -> Slots.union all (needed_by sigma p)) Slots.empty args
  | Fixed { tree; scope } ->
      Slots.map (fun index -> scope - index) (Termops.free_rels sigma tree.term)

let rec is_value = function
  | Node ({ kind = Constructor; _ }, args, _) -> Array.for_all is_value args
  | _ -> false

let rec size = function
  | Node _ as whole when is_value whole -> 1
  | Node (_, args, _) -> Array.fold_left (fun n p -> n + size p) 1 args
  | _ -> 0

let binds { pattern; equals; _ } =
  Slots.union (bound_by pattern) (Option.cata bound_by Slots.empty equals)

let sides = function
  | Node ({ kind = Equality | Relation; _ }, [| a; b |], _) -> Some (a, b)
  | _ -> None

let is_searchable = function
  | Node ({ kind = Constructor; _ }, _, _) | Slot _ | Fixed _ -> false
  | _ -> true

(* The atoms of a formula, each with whether the rule would give it, or else would use it. *)
let rec atoms gives = function
  | Node ({ kind = And | Or; _ }, args, _) -> List.concat_map (atoms gives) (Array.to_list args)
  | Node ({ kind = Iff; _ }, args, _) ->
      List.concat_map (fun p -> atoms true p @ atoms false p) (Array.to_list args)
  | Node ({ kind = Implies; _ }, [| a; b |], _) -> atoms (not gives) a @ atoms gives b
  | Node ({ kind = Not; _ }, [| a |], _) as whole ->
      (gives, whole) :: (if gives then atoms false a else [])
  | Node ({ kind = False | True; _ }, _, _) | Slot _ | Fixed _ -> []
  | atom -> [ (gives, atom) ]

let sighting ?equals mode pattern = { pattern; mode; equals }

(* An equation holds wherever its sides are in one class, whether or not anyone has stated it. *)
let holding atom =
  match sides atom with
  | Some (a, b) when is_searchable a -> sighting ~equals:b Present a
  | Some (a, b) when is_searchable b -> sighting ~equals:a Present b
  | _ -> sighting Holds atom

let rec applications = function
  | Node (op, args, _) as whole ->
      let below = List.concat_map applications (Array.to_list args) in
      if op.kind = Function && not (Slots.is_empty (bound_by whole)) then whole :: below else below
  | _ -> []

let rec same a b =
  match (a, b) with
  | Slot a, Slot b -> a = b
  | Node (f, xs, _), Node (g, ys, _) -> f.key = g.key && Array.for_all2 same xs ys
  | _ -> false

let most_others = 5

(* What each way of meeting a rule costs. Going forward from facts strays further from the goal than
   rewriting it or working back from it, and a small pattern fits too much. *)
let forward_cost = 0.4
let new_equation_cost = 0.8
let subterm_cost = 0.4
let unrelated_cost = 0.6
let growth_cost = 0.15
let vague_cost = 0.5

(* Further sightings that bind the rest of the variables, from the cheapest kind that helps. *)
let rec completed missing kinds count =
  let gain s = Slots.cardinal (Slots.inter missing (binds s)) in
  let is_joined s = gain s < Slots.cardinal (binds s) in
  let best (cost, sightings) =
    let better a b = compare (is_joined b, gain b) (is_joined a, gain a) in
    match List.stable_sort better (List.filter (fun s -> gain s > 0) sightings) with
    | first :: _ -> Some ((if is_joined first then cost else cost +. unrelated_cost), first)
    | [] -> None
  in
  if Slots.is_empty missing then Some (0., [])
  else if count = most_others then None
  else
    Option.bind (List.find_map best kinds) @@ fun (cost, next) ->
    completed (Slots.diff missing (binds next)) kinds (count + 1)
    |> Option.map (fun (later, others) -> (cost +. later, next :: others))

let triggers_of ~backward_only needed premises conclusion =
  let concluded = atoms true conclusion in
  let given = List.filter_map (fun (gives, atom) -> if gives then Some atom else None) concluded in
  let used =
    List.filter_map
      (fun (gives, atom) -> if gives then None else Some (holding atom))
      (List.concat_map (atoms false) premises @ concluded)
  in
  let is_equation = Option.has_some (sides conclusion) in
  (* A constant is no reason to think of all that equals it. *)
  let is_telling side other =
    (is_searchable side || (is_equation && size side > 1))
    && (size side >= size other || not (Slots.is_empty (bound_by side)))
  in
  let telling (a, b) =
    (if is_telling a b then [ a ] else []) @ if is_telling b a then [ b ] else []
  in
  let whole_sides = List.concat_map (fun atom -> Option.cata telling [] (sides atom)) given in
  let covers pattern = Slots.subset needed (bound_by pattern) in
  let inner =
    List.concat_map applications (conclusion :: premises)
    |> List.filter (fun term -> not (List.exists (same term) whole_sides))
    |> List.fold_left
         (fun seen term -> if List.exists (same term) seen then seen else term :: seen)
         []
  in
  let is_rewriting = is_equation && List.exists covers whole_sides in
  let wanted = if is_rewriting then [] else List.map (sighting Wanted) given in
  let present = List.map (sighting Present) in
  let kinds = [ (0.1, used); (0.2, wanted); (unrelated_cost, present (whole_sides @ inner)) ] in
  let whole = List.fold_left (fun n p -> n + size p) 0 (conclusion :: premises) in
  let trigger cost first =
    let has_start = Slots.is_empty needed || not (Slots.is_empty (binds first)) in
    match (first.pattern, completed (Slots.diff needed (binds first)) kinds 0) with
    | Node (head, _, _), Some (more, others) when has_start ->
        let detail =
          List.fold_left
            (fun n s -> n + size s.pattern + Option.cata size 0 s.equals)
            0 (first :: others)
        in
        Some
          {
            first;
            head;
            others;
            cost = cost +. more +. (vague_cost /. float detail);
            strays = max 0 (whole - detail - 1);
          }
    | _ -> None
  in
  let growth side = growth_cost *. float (max 0 (size conclusion - 1 - (2 * size side))) in
  let unless_backward triggers = if backward_only then [] else triggers in
  List.concat
    [
      List.filter_map (trigger 0.) wanted;
      unless_backward
        (List.filter_map
           (fun side ->
             trigger (if is_equation then growth side else subterm_cost) (sighting Present side))
           whole_sides);
      unless_backward
        (List.filter_map (trigger (if is_rewriting then new_equation_cost else forward_cost)) used);
      unless_backward (List.filter_map (trigger subterm_cost) (present (List.filter covers inner)));
    ]

let is_class (tree : Outline.t) =
  match (Outline.conclusion tree).head with
  | Global symbol -> Compat.is_class symbol.reference
  | _ -> false

let of_statement env sigma (statement : Premises.statement) =
  let binders = statement.binders in
  let premise scope (is_premise, tree) =
    if not is_premise then None
    else
      let pattern = pattern_of env sigma scope tree in
      if is_class tree && Slots.is_empty (bound_by pattern) then None else Some pattern
  in
  let premises = List.filter_map Fun.id (List.mapi premise (Array.to_list binders)) in
  let conclusion = pattern_of env sigma (Array.length binders) statement.conclusion in
  let counts slot =
    let _, (typ : Outline.t) = binders.(slot) in
    not (Operator.is_type sigma typ.term || is_class typ)
  in
  let all f =
    List.fold_left (fun set p -> Slots.union set (f p)) Slots.empty (conclusion :: premises)
  in
  let needed = Slots.union (all bound_by) (Slots.filter counts (all (needed_by sigma))) in
  let sorts =
    Array.map (fun (_, (typ : Outline.t)) -> Operator.sort_of env sigma typ.term) binders
  in
  let is_decision = match conclusion with Node (op, _, _) -> op.kind = Or | _ -> false in
  let backward_only =
    is_class statement.conclusion
    || (Globnames.isConstructRef statement.reference && not is_decision)
  in
  (* Saturation overlooks types, so it cannot tell where a premise about a type holds. *)
  let is_about_types = function
    | Node (_, _, { tree; _ }) as premise ->
        Slots.is_empty (needed_by sigma premise) && not (EConstr.Vars.closed0 sigma tree.term)
    | _ -> false
  in
  let is_proof slot =
    match (snd binders.(slot)).head with
    | Bound (index, _) ->
        Slots.mem (slot - index) needed
        || EConstr.isSort sigma (snd binders.(slot - index)).term
           && not (Operator.is_type sigma (snd binders.(slot - index)).term)
    | _ -> false
  in
  let is_unfit = List.exists is_about_types premises || Slots.exists is_proof needed in
  let triggers = if is_unfit then [] else triggers_of ~backward_only needed premises conclusion in
  { statement; sorts; premises; conclusion; triggers }
