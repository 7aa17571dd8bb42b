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

type measures = {
  shape : int * bool;
  age : int;
  uses : int;
  leading : int;
  extent : int;
  role : role;
}

(* How a hypothesis or a term stands to the rest of the goal. *)
and role = { in_facts : int; inspected : int; constructors : int; shared : float; is_own : bool }

let no_role = { in_facts = 0; inspected = 0; constructors = 0; shared = 0.; is_own = false }

let sent =
  Proposal.define_measures "structure measures"
    [
      ("constructors", fun m -> scaled (fst m.shape));
      ("recursive", fun m -> flag (snd m.shape));
      ("age", fun m -> scaled m.age);
      ("occurrences", fun m -> scaled m.uses);
      ("leading", fun m -> scaled m.leading);
      ("size", fun m -> scaled m.extent);
      ("in facts", fun m -> scaled m.role.in_facts);
      ("inspected", fun m -> scaled m.role.inspected);
      ("constructor arguments", fun m -> scaled m.role.constructors);
      ("shared", fun m -> m.role.shared);
      ("own type", fun m -> flag m.role.is_own);
    ]

let lead ?(place = "") ?(shape = (0, false)) ?(age = 0) ?(uses = 0) ?(leading = 0) ?(size = 0)
    ?(role = no_role) kind subject =
  Proposal.
    { kind; subject; place; measures = sent { shape; age; uses; leading; extent = size; role } }

(* How often something occurs, and how often as what a function or [match] looks at first. *)
let occurrences test tree =
  let leads part =
    match (part.head, explicit part) with
    | Global { reference = ConstRef _; _ }, arg :: _ -> test arg
    | Syntax _, arg :: _ -> test arg && not (is_product part)
    | _ -> false
  in
  (count test tree, count leads tree)

let variables tree =
  fold
    (fun found part -> match part.head with Variable name -> name :: found | _ -> found)
    [] tree

(* [inside] is the hypothesis's own type, and [test] tells its uses. *)
let role (goal : Proposal.goal) facts test inside =
  let is_inspected part =
    match part.head with
    | Global _ | Syntax _ -> Option.cata test false (Computing.inspected goal.env goal.sigma part)
    | _ -> false
  in
  let sum test trees = List.fold_left (fun n tree -> n + count test tree) 0 trees in
  let own = variables inside and wanted = variables goal.conclusion in
  {
    in_facts = sum test facts;
    inspected = sum is_inspected (goal.conclusion :: facts);
    constructors = List.length (List.filter is_constructor (explicit inside));
    shared =
      float (List.length (List.filter (fun name -> List.mem name wanted) own))
      /. float (max 1 (List.length own));
    is_own =
      (match (conclusion inside).head with
      | Global symbol -> Compat.is_in_this_file symbol.reference
      | _ -> false);
  }

let generalised (goal : Proposal.goal) name (kept : Outline.t list) =
  let rests_on names (typ : Outline.t) =
    List.exists (fun other -> Termops.local_occur_var goal.sigma other typ.term) names
  in
  let add taken (other, (typ : Outline.t)) =
    let is_free =
      other <> name
      && (not (List.exists (rests_on [ other ]) kept))
      && not (Compat.has_variable (Global.env ()) other)
    in
    let is_data () =
      not (Premises.is_proposition goal.env typ || EConstr.isSort goal.sigma (conclusion typ).term)
    in
    if is_free && (rests_on taken typ || is_data ()) then other :: taken else taken
  in
  List.rev_map Names.Id.to_string (List.fold_left add [] (List.rev goal.hypotheses))

let remembered (goal : Proposal.goal) name (tree : Outline.t) =
  let parameters =
    match tree.head with
    | Global { reference = IndRef inductive; _ } ->
        Inductiveops.inductive_nparams goal.env inductive
    | _ -> max_int
  in
  let is_compound i arg =
    i >= parameters && match arg.head with Variable _ -> arg.args <> [||] | _ -> true
  in
  let args = Array.to_list tree.args and taken = ref [] in
  let compound = List.filteri is_compound args in
  let fresh base =
    let is_taken name = List.mem name !taken || Compat.has_variable goal.env name in
    taken := Proposal.fresh is_taken (Names.Id.of_string base) :: !taken;
    Names.Id.to_string (List.hd !taken)
  in
  let remember arg =
    let variable = fresh "u" and equation = fresh "E" in
    Proposal.print goal arg.term
    |> Option.map (fun text ->
           ( Printf.sprintf "remember (%s) as %s eqn:%s in %s" text variable equation
               (Names.Id.to_string name),
             equation ))
  in
  match List.split (List.filter_map remember compound) with
  | [], _ -> None
  | tactics, equations ->
      let general =
        generalised goal name (List.filter (fun arg -> not (List.memq arg compound)) args)
      in
      Some
        (String.concat "; " (tactics @ [ String.concat " " (("revert" :: general) @ equations) ]))

let of_hypothesis (goal : Proposal.goal) facts age (name, tree) =
  let text = Names.Id.to_string name and is_fact = Premises.is_proposition goal.env tree in
  let uses, leading = occurrences (is_variable name) goal.conclusion in
  let role = role goal facts (is_variable name) tree in
  let on ?place shape kinds =
    List.map
      (fun kind -> lead ?place ~shape ~age ~uses ~leading ~size:tree.size ~role kind text)
      kinds
  in
  let in_general shape kind =
    match generalised goal name [ tree ] with
    | [] -> []
    | names -> on ~place:(String.concat " " names) shape [ kind ]
  in
  match inductive goal 3 (conclusion tree) with
  | Some shape when is_fact && is_product tree -> on shape [ "use_fact"; "split_general_fact" ]
  | Some ((_, recursive) as shape) when is_fact ->
      let is_equation = match tree.head with Global s -> s.label = hash "eq" | _ -> false in
      let is_invertible = role.constructors > 0 || recursive || (role.is_own && not is_equation) in
      on shape
        ((if is_equation then [] else [ "split_fact" ])
        @ (if is_invertible then [ "invert" ] else [])
        @ (if recursive then [ "induct_fact" ] else [])
        @ [ "revert" ])
      @
      if not recursive then []
      else
        in_general shape "induct_fact_general"
        @ Option.cata
            (fun place -> on ~place shape [ "induct_fact_remembering" ])
            [] (remembered goal name tree)
  | Some ((_, recursive) as shape) when not (is_product tree) ->
      if uses + role.in_facts = 0 then []
      else if recursive then on shape [ "split"; "induct" ] @ in_general shape "induct_general"
      else on shape [ "split" ]
  | _ when is_fact ->
      let is_negation = (Operator.of_tree goal.env goal.sigma tree).kind = Not in
      on (0, false) ([ "use_fact"; "revert" ] @ if is_negation then [ "refute" ] else [])
  | _ -> if uses + role.in_facts = 0 then [] else on (0, false) [ "variable" ]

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
            let on kind =
              lead ~shape ~age ~uses ~leading ~role:(role goal [] is_it tree) kind text
            in
            on "split_binder" :: (if snd shape then on "induct_binder" :: rest else rest)
        | _ -> rest)
    | _ -> []
  in
  visit 0 goal.conclusion.term

(* Premises of the conclusion that an inductive predicate gives, by their numbers. *)
let of_premises (goal : Proposal.goal) =
  let rec visit number tree =
    if number > 4 || not (is_product tree) then []
    else if key tree <> Some arrow then visit number tree.args.(1)
    else
      let premise = tree.args.(0) and rest = visit (number + 1) tree.args.(1) in
      match premise.head with
      | Global { reference = IndRef found; _ } when snd (Compat.inductive_shape found) ->
          let role = role goal [] (fun _ -> false) premise in
          lead ~shape:(Compat.inductive_shape found) ~age:number ~size:premise.size ~role
            "induct_premise" (string_of_int number)
          :: rest
      | _ -> rest
  in
  visit 1 goal.conclusion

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

(* [Function] and [Functional Scheme] give a function an induction principle of its own. *)
let of_functions (goal : Proposal.goal) facts =
  let has_principle reference =
    let name = Describe.short_name reference ^ "_ind" in
    match Nametab.locate (Libnames.qualid_of_string name) with
    | _ -> true
    | exception Not_found -> false
  in
  let is_call (tree, _) =
    match tree.head with
    | Global { reference = ConstRef _ as reference; _ } ->
        explicit tree != []
        && List.for_all (fun arg -> arg.size = 1) (explicit tree)
        && has_principle reference
    | _ -> false
  in
  let call age ((tree : Outline.t), _) =
    let uses = count (fun part -> part.digest = tree.digest) goal.conclusion in
    Option.map (lead ~age ~uses ~size:tree.size "induct_function") (Proposal.print goal tree.term)
  in
  let parts = List.concat_map Proposal.subterms (goal.conclusion :: List.map snd (first 3 facts)) in
  List.filter_map Fun.id (List.mapi call (first 2 (List.filter is_call parts)))

(* The constructors of a type that take no argument of their own, as [0] and [nil]. *)
let plain_values (goal : Proposal.goal) typ =
  match typ.head with
  | Global { reference = IndRef found; _ } ->
      let arities = (snd (Global.lookup_inductive found)).mind_consnrealargs in
      let parameters = Array.map (fun each -> each.term) typ.args in
      let value i arity =
        let term = Compat.apply_global (ConstructRef (found, i + 1)) parameters in
        if arity = 0 then Proposal.print goal term else None
      in
      first 2 (List.filter_map Fun.id (List.mapi value (Array.to_list arities)))
  | _ -> []

let of_witnesses (goal : Proposal.goal) facts =
  match (goal.conclusion.head, goal.conclusion.args) with
  | Global { reference = IndRef _; _ }, [| typ; { head = Syntax keyword; _ } |]
    when keyword = hash "fun" ->
      let sort = Operator.sort_of goal.env goal.sigma typ.term in
      let names = List.filter (fun (_, other) -> other.digest = typ.digest) goal.hypotheses in
      let named age (name, _) =
        lead ~age
          ~uses:(count (is_variable name) goal.conclusion)
          "witness" (Names.Id.to_string name)
      in
      let fits (term, _) =
        (term.size > 1 || is_constructor term)
        && sort <> 0
        && (Operator.of_tree goal.env goal.sigma term).sort = sort
      in
      let terms =
        List.filter fits (List.concat_map Proposal.subterms (goal.conclusion :: List.map snd facts))
      in
      let enclosed text = if String.contains text ' ' then "(" ^ text ^ ")" else text in
      let compound age (term, _) =
        let uses = count (fun part -> part.digest = term.digest) goal.conclusion in
        Option.map
          (fun text -> lead ~age ~uses ~size:term.size "witness" (enclosed text))
          (Proposal.print goal term.term)
      in
      let plain text = lead ~size:1 "witness" (enclosed text) in
      List.mapi named (first 5 names)
      @ List.map plain (plain_values goal typ)
      @ List.filter_map Fun.id
          (List.mapi compound (first 5 (CList.uniquize_key (fun (term, _) -> term.digest) terms)))
  | _ -> []

let proposals (goal : Proposal.goal) =
  let facts = first 6 (Proposal.facts goal) in
  List.concat
    [
      [ Traits.proposal goal ];
      List.concat (List.mapi (of_hypothesis goal (List.map snd facts)) (first 16 goal.hypotheses));
      of_binders goal;
      of_constants goal facts;
      of_cases goal facts;
      of_premises goal;
      of_functions goal facts;
      of_witnesses goal facts;
      List.map (fun name -> lead "ltac" name) (first 16 (Compat.own_tactics ()));
    ]
