open Printf

(* A goal as the choice of a step reads it. Facts of a section cannot be cleared, and are left
   alone. *)
type view = {
  goal : Proposal.goal;
  facts : (string * Outline.t) list;
  op : Outline.t -> Operator.t;
}

let most_facts = 20

let view runner node =
  let goal = Proposal.goal (Runner.goal runner node) in
  let is_own (name, _) = not (Compat.has_variable (Global.env ()) name) in
  let facts = Amounts.first most_facts (List.filter is_own (Proposal.facts goal)) in
  {
    goal;
    facts = List.map (fun (name, tree) -> (Names.Id.to_string name, tree)) facts;
    op = Operator.of_tree goal.env goal.sigma;
  }

let parts view tree = Operator.arguments (view.op tree) tree
let trees view = view.goal.conclusion :: List.map snd view.facts

let is_variable (tree : Outline.t) =
  match tree.head with Variable _ -> tree.args = [||] | _ -> false

let rec pattern view (tree : Outline.t) =
  match ((view.op tree).kind, tree.args) with
  | And, [| _; rest |] -> "?" :: pattern view rest
  | Exists, [| _; { args = [| _; body |]; _ } |] -> "?" :: pattern view body
  | Exists, _ -> [ "?"; "?" ]
  | _ -> [ "?" ]

(* An implication whose premise is at hand, if that gives something to take apart. An induction on a
   derivation leaves such hypotheses, with premises like [empty = empty]. *)
let specialised view name premise conclusion =
  let is_at_hand (_, (fact : Outline.t)) = fact.digest = premise.Outline.digest in
  match ((view.op premise).kind, parts view premise, (view.op conclusion).kind) with
  | Equality, [| a; b |], _ when a.digest = b.digest -> [ sprintf "specialize (%s eq_refl)" name ]
  | _, _, (And | Or | Exists) ->
      List.filter is_at_hand view.facts
      |> List.map (fun (other, _) -> sprintf "specialize (%s %s)" name other)
  | _ -> []

let on_fact view (name, (tree : Outline.t)) =
  let op = view.op tree in
  let is_constructor tree = (view.op tree).kind = Constructor in
  match (op.kind, parts view tree) with
  | Equality, [| a; b |] when is_constructor a && is_constructor b && a.digest <> b.digest ->
      [ "discriminate"; sprintf "injection %s; clear %s; intros" name name ]
  | Equality, [| a; b |] when (is_variable a || is_variable b) && a.digest <> b.digest ->
      [ "subst" ]
  | (And | Exists), _ ->
      [ sprintf "destruct %s as (%s)" name (String.concat " & " (pattern view tree)) ]
  | False, _ -> [ "contradiction" ]
  | Implies, _ -> specialised view name tree.args.(0) tree.args.(1)
  | _ -> []

(* Those that lose nothing, or else the others. Each comes with its fact's digest, since an
   inversion that brings back the fact that it was done on would never end. *)
let inversions view ~safe =
  let invertible (name, (tree : Outline.t)) =
    let kind = (view.op tree).kind in
    match
      if kind = Predicate || kind = Relation then
        Rules.of_fact view.goal.env view.goal.sigma tree.term
      else None
    with
    | Some { ways; is_hidden; _ } when safe = (ways <= 1 && not is_hidden) ->
        Some (ways, (tree.digest, sprintf "inversion %s; subst; clear %s" name name))
    | _ -> None
  in
  List.filter_map invertible view.facts
  |> List.stable_sort (fun (a, _) (b, _) -> Int.compare a b)
  |> List.map snd

let computations view =
  let { Proposal.env; sigma; _ } = view.goal in
  let is_counting = ref false in
  let note found tree =
    let op = view.op tree in
    if Arithmetic.is_arithmetic op && op.kind = Function && not (Arithmetic.is_unary op) then
      is_counting := true;
    if Computing.is_redex env sigma tree then op :: found else found
  in
  let redexes = List.fold_left (Outline.fold_closed note) [] (trees view) in
  let redexes =
    List.filter (fun op -> Arithmetic.is_unary op || not (Arithmetic.is_arithmetic op)) redexes
  in
  let names =
    List.filter_map
      (fun (op : Operator.t) -> Option.map (Proposal.name view.goal) op.reference)
      redexes
  in
  (* [simpl] would take sums and products of binary numbers apart. *)
  if redexes == [] then []
  else if not !is_counting then [ "simpl in *" ]
  else if names = [] then [ "cbv beta iota in *" ]
  else [ sprintf "cbn [%s] in *" (String.concat " " (CList.uniquize names)) ]

let safe_steps view =
  let opening =
    match (view.op view.goal.conclusion).kind with
    | Forall | Implies -> [ "intros" ]
    | Not -> [ "intro" ]
    | _ -> []
  in
  CList.uniquize (opening @ List.concat_map (on_fact view) view.facts)

let most_cases = 12

(* To split [negb b] or [- a], it is better to split what is under it. *)
let rec looked_at view tree =
  let { Proposal.env; sigma; _ } = view.goal and op = view.op tree in
  match Computing.inspected env sigma tree with
  | Some inner
    when Computing.hides_cases env sigma op
         && (Array.length op.positions = 1
            || ((view.op inner).sort = op.sort && not (Arithmetic.is_arithmetic op)))
         && (view.op inner).kind <> Constructor ->
      looked_at view inner
  | _ -> tree

(* Inner ones first, since an outer [match] may compute once they are known. *)
let scrutinees view =
  let note found (tree : Outline.t) =
    match Compat.view view.goal.sigma tree.term with
    | Match (inductive, _, _) when fst (Compat.inductive_shape inductive) <= most_cases ->
        let subject = looked_at view tree.args.(0) in
        let op = view.op subject in
        if op.kind = Match || op.kind = Constructor then found
        else
          let keeps = is_variable subject || Computing.is_decision op in
          let tactic text =
            if keeps then sprintf "destruct %s" text else sprintf "destruct %s eqn:?" text
          in
          let enclosed text = if is_variable subject then text else sprintf "(%s)" text in
          Option.List.cons
            (Option.map
               (fun text -> tactic (enclosed text))
               (Proposal.print view.goal subject.term))
            found
    | _ -> found
  in
  List.rev (List.fold_left (Outline.fold_closed note) [] (trees view))

let case_steps view =
  let halves =
    match (view.op view.goal.conclusion).kind with And | Iff -> [ "split" ] | _ -> []
  in
  let either (name, tree) = if (view.op tree).kind = Or then Some ("destruct " ^ name) else None in
  CList.uniquize (scrutinees view @ List.filter_map either view.facts @ halves)

let most_unfolded = 3

(* The definitions that hide a [match] or a connective, the file's own before others. *)
let unfoldings view =
  let note found tree =
    let op = view.op tree in
    match op.reference with
    | Some reference
      when Computing.hides_cases view.goal.env view.goal.sigma op
           && not (Arithmetic.is_arithmetic op) ->
        reference :: found
    | _ -> found
  in
  let all = List.rev (List.fold_left (Outline.fold_closed note) [] (trees view)) in
  let names =
    List.map (Proposal.name view.goal)
      (match List.filter Compat.is_in_this_file all with [] -> all | own -> own)
  in
  match Amounts.first most_unfolded (CList.uniquize names) with
  | [] -> []
  | names -> [ sprintf "unfold %s in *" (String.concat ", " names) ]

type work = { runner : Runner.t; deadline : float }

(* The first tactic that changes the goal and leaves few enough. *)
let step work node ~most tactics =
  let before = (Runner.summary work.runner node).key in
  let attempt tactic =
    match
      if Unix.gettimeofday () > work.deadline then None else Plan.attempt work.runner node tactic
    with
    | Some [ same ] when (Runner.summary work.runner same).key = before -> None
    | Some nodes when List.length nodes <= most -> Some (tactic, nodes)
    | _ -> None
  in
  List.find_map attempt tactics

let most_safe_steps = 14

(* Goes on with the goal that the safe steps leave, and the inversions that are no longer to try. *)
let rec safely work node ~inverted count k =
  let view = view work.runner node in
  let go_on inverted (tactic, nodes) =
    let from next = (next, safely work next ~inverted (count + 1) k) in
    Plan.Step (tactic, List.map from nodes)
  in
  let rec invert inverted = function
    | (digest, _) :: rest when List.mem digest inverted -> invert inverted rest
    | (digest, tactic) :: rest -> (
        match step work node ~most:1 [ tactic ] with
        | Some taken -> go_on (digest :: inverted) taken
        | None -> invert (digest :: inverted) rest)
    | [] -> k view node inverted
  in
  if count >= most_safe_steps then k view node inverted
  else
    match step work node ~most:1 (safe_steps view @ computations view) with
    | Some taken -> go_on inverted taken
    | None -> invert inverted (inversions view ~safe:true)

let start runner seconds = { runner; deadline = Unix.gettimeofday () +. seconds }

let tidy runner node ~seconds =
  safely (start runner seconds) node ~inverted:[] 0 (fun _ _ _ -> Plan.Open)

let deepest = 8
let most_unfoldings = 4

let split runner node ~seconds ~close =
  let work = start runner seconds in
  (* [spare] says whether a goal may be left open. *)
  let rec solve ~depth ~unfolded ~spare inverted node =
    safely work node ~inverted 0 @@ fun view node inverted ->
    let rec branches inverted spare = function
      | [] -> Some []
      | next :: rest ->
          let plan = solve ~depth:(depth + 1) ~unfolded ~spare inverted next in
          let is_closed = Plan.open_goals plan = 0 in
          if is_closed || spare then
            Option.map (List.cons (next, plan)) (branches inverted (spare && is_closed) rest)
          else None
    in
    let by_cases inverted ~spare (tactic, nodes) =
      Option.cata (fun below -> Plan.Step (tactic, below)) Open (branches inverted spare nodes)
    in
    let by_inversion () =
      let take (digest, tactic) =
        if List.mem digest inverted then None
        else
          Option.map
            (by_cases (digest :: inverted) ~spare:false)
            (step work node ~most:most_cases [ tactic ])
      in
      Option.default Plan.Open (List.find_map take (inversions view ~safe:false))
    in
    let by_unfolding () =
      match
        if unfolded < most_unfoldings then step work node ~most:1 (unfoldings view) else None
      with
      | Some (tactic, [ next ]) ->
          let plan = solve ~depth ~unfolded:(unfolded + 1) ~spare:false inverted next in
          if Plan.open_goals plan = 0 then Plan.Step (tactic, [ (next, plan) ]) else Open
      | _ -> by_inversion ()
    in
    match if Unix.gettimeofday () > work.deadline then Some Plan.Open else close node with
    | Some plan -> plan
    | None when depth >= deepest -> Open
    | None -> (
        match step work node ~most:most_cases (Amounts.first 3 (case_steps view)) with
        | Some taken -> by_cases inverted ~spare taken
        | None -> by_unfolding ())
  in
  solve ~depth:0 ~unfolded:0 ~spare:true [] node

let splittings runner node =
  let view = view runner node in
  (case_steps view, unfoldings view @ List.map snd (inversions view ~safe:false))
