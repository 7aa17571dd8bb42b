open Amounts
open Outline

let rec fold f found tree = List.fold_left (fold f) (f found tree) (explicit tree)
let count test tree = fold (fun n part -> if test part then n + 1 else n) 0 tree

let is_variable name tree =
  match tree.head with Variable other -> Names.Id.equal name other | _ -> false

let is_constructor tree =
  match tree.head with Global { reference = ConstructRef _; _ } -> true | _ -> false

(* The inductive type that a type is, or unfolds to. *)
let rec inductive (goal : Proposal.goal) fuel tree =
  match (tree.head, Compat.unfold_head goal.env goal.sigma tree.term) with
  | Global { reference = IndRef found; _ }, _ -> Some (Compat.inductive_shape found)
  | _, Some term when fuel > 0 -> inductive goal (fuel - 1) (of_term goal.sigma term)
  | _ -> None

type measures = { shape : int * bool; age : int; uses : int; leading : int; extent : int }

let sent =
  Proposal.define_measures "structure measures"
    [
      ("constructors", fun m -> scaled (fst m.shape));
      ("recursive", fun m -> flag (snd m.shape));
      ("age", fun m -> scaled m.age);
      ("occurrences", fun m -> scaled m.uses);
      ("leading", fun m -> scaled m.leading);
      ("size", fun m -> scaled m.extent);
    ]

let lead ?(place = "") ?(shape = (0, false)) ?(age = 0) ?(uses = 0) ?(leading = 0) ?(size = 0) kind
    subject =
  Proposal.{ kind; subject; place; measures = sent { shape; age; uses; leading; extent = size } }

(* How often something occurs, and how often as what a function or [match] looks at first. *)
let occurrences test tree =
  let leads part =
    match (part.head, explicit part) with
    | Global { reference = ConstRef _; _ }, arg :: _ -> test arg
    | Syntax _, arg :: _ -> test arg && not (is_product part)
    | _ -> false
  in
  (count test tree, count leads tree)

let of_hypothesis (goal : Proposal.goal) age (name, tree) =
  let text = Names.Id.to_string name and is_fact = Premises.is_proposition goal.env tree in
  let uses, leading = occurrences (is_variable name) goal.conclusion in
  let on shape kinds =
    List.map (fun kind -> lead ~shape ~age ~uses ~leading ~size:tree.size kind text) kinds
  in
  let others =
    List.filter
      (fun (other, typ) ->
        other <> name
        && (not (Premises.is_proposition goal.env typ))
        && Option.has_some (inductive goal 2 typ)
        && count (is_variable other) goal.conclusion > 0)
      goal.hypotheses
  in
  match inductive goal 3 (conclusion tree) with
  | Some shape when is_fact && is_product tree -> on shape [ "use_fact"; "split_general_fact" ]
  | Some ((_, recursive) as shape) when is_fact ->
      let is_equation = match tree.head with Global s -> s.label = hash "eq" | _ -> false in
      let has_constructor = List.exists is_constructor (explicit tree) in
      on shape
        ((if is_equation then [] else [ "split_fact" ])
        @ (if has_constructor || recursive then [ "invert" ] else [])
        @ (if recursive then [ "induct_fact" ] else [])
        @ [ "revert" ])
  | Some ((_, recursive) as shape) when not (is_product tree) ->
      let place =
        String.concat " " (List.rev_map (fun (other, _) -> Names.Id.to_string other) others)
      in
      let in_use =
        uses > 0 || List.exists (fun (_, fact) -> count (is_variable name) fact > 0) goal.hypotheses
      in
      if not in_use then []
      else
        on shape ("split" :: (if recursive then [ "induct" ] else []))
        @
        if recursive && others != [] then
          [ lead ~place ~shape ~age ~uses ~leading "induct_general" text ]
        else []
  | _ when is_fact -> on (0, false) [ "use_fact"; "revert" ]
  | _ -> []

let of_binders (goal : Proposal.goal) =
  let rec visit age term =
    match Compat.view goal.sigma term with
    | Binder ("forall", name, [ domain ], body) when age < 5 -> (
        let tree = of_term goal.sigma domain and rest = visit (age + 1) body in
        match (name, inductive goal 2 tree) with
        | Name name, Some shape when not (EConstr.Vars.noccurn goal.sigma 1 body) ->
            let text = Names.Id.to_string name in
            let is_it part =
              match part.head with Bound (_, bound) -> bound = hash text | _ -> false
            in
            let uses, leading = occurrences is_it goal.conclusion in
            let on kind = lead ~shape ~age ~uses ~leading kind text in
            on "split_binder" :: (if snd shape then on "induct_binder" :: rest else rest)
        | _ -> rest)
    | _ -> []
  in
  visit 0 goal.conclusion.term

let of_constants (goal : Proposal.goal) facts =
  let constants tree =
    let add found part =
      match part.head with
      | Global symbol
        when Compat.is_unfoldable goal.env symbol.reference && not (List.memq symbol found) ->
          symbol :: found
      | _ -> found
    in
    List.rev (fold add [] tree)
  in
  let unfold kind age (symbol : symbol) =
    let is_it part = match part.head with Global other -> other == symbol | _ -> false in
    let here = Bool.to_int (Compat.is_in_this_file symbol.reference) in
    let elsewhere = List.fold_left (fun n (_, fact) -> n + count is_it fact) 0 facts in
    let is_recursive =
      let unfolded =
        Compat.unfold_head goal.env goal.sigma (Compat.apply_global symbol.reference [||])
      in
      let body term = Compat.body_of_lambda goal.sigma term in
      Option.cata (fun term -> EConstr.isFix goal.sigma (body term)) false unfolded
    in
    lead ~shape:(here, is_recursive) ~age ~uses:(count is_it goal.conclusion) ~leading:elsewhere
      kind
      (Proposal.name goal symbol.reference)
  in
  let safely kind symbols =
    let lead age symbol =
      Fault.tolerate "looking at a definition" (fun () -> unfold kind age symbol)
    in
    List.filter_map Fun.id (List.mapi lead symbols)
  in
  let in_facts =
    CList.uniquize_key
      (fun (s : symbol) -> s.identity)
      (List.concat_map (fun (_, fact) -> constants fact) facts)
  in
  safely "unfold" (first 8 (constants goal.conclusion))
  @ safely "unfold_everywhere" (first 5 in_facts)

let of_cases (goal : Proposal.goal) facts =
  let scrutinees tree =
    let add found part =
      match part.head with
      | Syntax keyword when keyword = hash "match" && Array.length part.args.(0).args > 0 ->
          part.args.(0) :: found
      | _ -> found
    in
    List.rev (fold add [] tree)
  in
  let is_test (tree, _) =
    match tree.head with
    | Global { reference = ConstRef _ as reference; _ } when Array.length tree.args > 0 -> (
        let result = snd (Term.decompose_prod (Compat.type_of goal.env reference)) in
        match Constr.kind result with
        | Ind (found, _) -> (
            match Compat.inductive_shape found with n, recursive -> n > 1 && not recursive)
        | _ -> false)
    | _ -> false
  in
  let split kind age (tree : Outline.t) =
    let uses = count (fun part -> part.digest = tree.digest) goal.conclusion in
    if not (EConstr.Vars.closed0 goal.sigma tree.term) then None
    else Option.map (lead ~age ~uses ~size:tree.size kind) (Proposal.print goal tree.term)
  in
  let on kind trees =
    List.filter_map Fun.id
      (List.mapi (split kind) (first 4 (CList.uniquize_key (fun t -> t.digest) trees)))
  in
  on "split_match" (List.concat_map scrutinees (goal.conclusion :: List.map snd facts))
  @ on "split_test" (List.map fst (List.filter is_test (Proposal.subterms goal.conclusion)))

let of_witnesses (goal : Proposal.goal) =
  match (goal.conclusion.head, goal.conclusion.args) with
  | Global { reference = IndRef _; _ }, [| typ; { head = Syntax keyword; _ } |]
    when keyword = hash "fun" ->
      List.filter (fun (_, other) -> other.digest = typ.digest) goal.hypotheses
      |> first 5
      |> List.mapi (fun age (name, _) ->
             lead ~age
               ~uses:(count (is_variable name) goal.conclusion)
               "witness" (Names.Id.to_string name))
  | _ -> []

let proposals (goal : Proposal.goal) =
  let facts = first 6 (Proposal.facts goal) in
  let form = if is_product goal.conclusion then "product" else "atom" in
  List.concat
    [
      [ lead ~size:goal.conclusion.size form "" ];
      List.concat (List.mapi (of_hypothesis goal) (first 12 goal.hypotheses));
      of_binders goal;
      of_constants goal facts;
      of_cases goal facts;
      of_witnesses goal;
      List.map (fun name -> lead "ltac" name) (first 16 (Compat.own_tactics ()));
    ]
