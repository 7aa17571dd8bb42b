open Printf
open Names

let text = Id.to_string
let closed_parts tree = List.rev (Outline.fold_closed (fun found part -> part :: found) [] tree)

let own_facts (goal : Proposal.goal) ~ignored =
  let is_own (name, _) =
    not (List.mem (text name) ignored || Compat.has_variable (Global.env ()) name)
  in
  Amounts.first 12 (List.filter is_own (Proposal.facts goal))

let parts (goal : Proposal.goal) ~ignored =
  List.concat_map closed_parts (goal.conclusion :: List.map snd (own_facts goal ~ignored))

let is_arithmetic (goal : Proposal.goal) tree =
  Arithmetic.is_arithmetic (Operator.of_tree goal.env goal.sigma tree)

let has (goal : Proposal.goal) name (tree : Outline.t) =
  Termops.local_occur_var goal.sigma name tree.term

(* The inductive type of a variable that is the goal's own, if that type is recursive. *)
let recursive_type (goal : Proposal.goal) name =
  match List.assoc_opt name goal.hypotheses with
  | Some typ when not (Compat.has_variable (Global.env ()) name) -> (
      let typ = Reductionops.whd_all goal.env goal.sigma typ.term in
      match Compat.view goal.sigma (fst (Compat.decompose_app goal.sigma typ)) with
      | Global (IndRef inductive) when snd (Compat.inductive_shape inductive) -> Some inductive
      | _ -> None)
  | _ -> None

(* Some variables with all that rests on them, oldest first. *)
let with_dependents (goal : Proposal.goal) names =
  let add taken (name, typ) =
    if List.mem name names || List.exists (fun other -> has goal other typ) taken then name :: taken
    else taken
  in
  List.rev (List.fold_left add [] (List.rev goal.hypotheses))

let reverting names rest =
  if names = [] then rest else sprintf "revert %s; %s" (String.concat " " names) rest

(* For each constructor, which of its fields are of the type itself. *)
let recursive_fields (goal : Proposal.goal) inductive =
  let rec fields typ =
    match Compat.view goal.sigma typ with
    | Binder ("forall", _, [ field ], rest) -> (
        match Compat.view goal.sigma (fst (Compat.decompose_app goal.sigma field)) with
        | Global (IndRef other) -> Ind.CanOrd.equal other inductive :: fields rest
        | _ -> false :: fields rest)
    | _ -> []
  in
  List.init (fst (Compat.inductive_shape inductive)) @@ fun i ->
  EConstr.of_constr (Compat.type_of goal.env (ConstructRef (inductive, i + 1)))
  |> fields
  |> CList.skipn (Inductiveops.inductive_nparams goal.env inductive)

(* An induction that goes two levels down, and has a hypothesis for each. *)
let two_levels (goal : Proposal.goal) name inductive general =
  let constructors = recursive_fields goal inductive and x = text name in
  let fresh base = text (Proposal.fresh (Compat.has_variable goal.env) (Id.of_string base)) in
  let self = fresh "IH" in
  let split below =
    let pattern fields = String.concat " " (List.map (fun own -> if own then x else "?") fields) in
    let branch fields = if List.mem true fields then below else "clear " ^ self in
    sprintf "destruct %s as [%s]; [%s]" x
      (String.concat " | " (List.map pattern constructors))
      (String.concat " | " (List.map branch constructors))
  in
  let use suffix rest =
    sprintf "pose proof (%s %s) as %s; %s" self x (fresh ("IH" ^ x ^ suffix)) rest
  in
  if List.exists (fun fields -> List.length (List.filter Fun.id fields) > 1) constructors then None
  else
    let general = List.filter (( <> ) name) (with_dependents goal (name :: general)) in
    let cases = split (use "'" (split (use "" ("clear " ^ self)))) in
    Some (reverting (x :: List.map text general) (sprintf "fix %s 1; intros %s; %s" self x cases))

let arithmetic_weight = 0.25
let fact_weight = 0.8
let last_resort = 0.3 (* for a variable that no call waits for, until a lemma lets one use it *)
let flaw = 0.3 (* of a variable that is also an accumulator, which its cases would clutter *)

let on_variables (goal : Proposal.goal) ~ignored =
  let { Proposal.env; sigma; _ } = goal and facts = own_facts goal ~ignored in
  let weighed weight tree = List.map (fun part -> (weight, part)) (closed_parts tree) in
  let calls =
    weighed 1. goal.conclusion @ List.concat_map (fun (_, fact) -> weighed fact_weight fact) facts
    |> List.filter_map (fun (weight, (call : Outline.t)) ->
           let weight = if is_arithmetic goal call then weight *. arithmetic_weight else weight in
           Option.map (fun how -> (weight, call, how)) (Recursion.of_call env sigma call))
  in
  let changes name (_, (call : Outline.t), (how : Recursion.t)) =
    List.exists (fun i -> i < Array.length call.args && has goal name call.args.(i)) how.changing
  in
  let inductions (name, typ) inductive =
    let waits (_, call, _) = Option.map fst (Recursion.blocker env sigma call) = Some name in
    let waiting, others = List.partition waits calls in
    let sum = List.fold_left (fun sum (weight, _, _) -> sum +. weight) 0. in
    let score = sum waiting -. (flaw *. sum (List.filter (changes name) others)) in
    let free = List.map Id.of_string (Anatomy.generalised goal name [ typ ]) in
    let is_data other = not (Premises.is_proposition env (List.assoc other goal.hypotheses)) in
    let is_beside x (_, (call : Outline.t), (how : Recursion.t)) =
      has goal x call.args.(how.position)
    in
    let is_needed x =
      List.exists (changes x) waiting
      || Option.has_some (recursive_type goal x)
         && List.exists (is_beside x) waiting
         && List.exists (fun (_, _, (how : Recursion.t)) -> how.changing != []) waiting
    in
    let is_result x =
      List.exists (fun (_, _, (how : Recursion.t)) -> how.changing != []) waiting
      && List.exists (fun (_, fact) -> has goal name fact && has goal x fact) facts
      && not (List.exists (fun (_, call, _) -> has goal x call) waiting)
    in
    let needed = List.filter (fun x -> is_data x && (is_needed x || is_result x)) free in
    let plain general =
      reverting (List.map text (with_dependents goal general)) ("induction " ^ text name)
    in
    let is_deep = List.exists (fun (_, _, (how : Recursion.t)) -> how.is_deep) waiting in
    let deep = if is_deep then two_levels goal name inductive needed else None in
    let inner (_, (call : Outline.t), (how : Recursion.t)) =
      let is_inner x = has goal x call && Option.has_some (recursive_type goal x) in
      if how.is_nested then List.find_opt is_inner free else None
    in
    let twice x =
      let general = with_dependents goal (x :: needed) in
      sprintf "%s; intros %s; induction %s" (plain general)
        (String.concat " " (List.map text general))
        (text x)
    in
    let nested = Option.map twice (List.find_map inner waiting) in
    let is_argument (weight, call, _) = weight >= fact_weight && has goal name call in
    if waiting == [] then
      let links = List.length (List.filter (fun (_, fact) -> has goal name fact) facts) > 1 in
      if links || List.exists is_argument others then [ (plain free, last_resort) ] else []
    else
      List.filter_map (Option.map (fun tactic -> (tactic, score +. 0.01))) [ deep; nested ]
      @ [ (plain needed, score); (plain free, 0.45 *. score) ]
  in
  let of_hypothesis ((name, _) as own) =
    Option.cata (inductions own) [] (recursive_type goal name)
  in
  List.concat_map of_hypothesis (List.rev goal.hypotheses)

let derivation_weight = 1.6

let on_derivations (goal : Proposal.goal) ~ignored =
  let induction age (name, (fact : Outline.t)) =
    match fact.head with
    | Global { reference = IndRef inductive; _ }
      when snd (Compat.inductive_shape inductive) && not (is_arithmetic goal fact) ->
        let indices =
          CList.skipn (Inductiveops.inductive_nparams goal.env inductive) (Array.to_list fact.args)
        in
        let is_wanted (index : Outline.t) =
          match index.head with Variable x -> has goal x goal.conclusion | _ -> false
        in
        let share test =
          float (List.length (List.filter test indices)) /. float (max 1 (List.length indices))
        in
        let is_variable (index : Outline.t) =
          match index.head with Variable _ -> true | _ -> false
        in
        let score =
          derivation_weight *. (0.3 +. (0.5 *. share is_variable) +. (0.5 *. share is_wanted))
        in
        let tactic = "induction " ^ text name in
        let tactic =
          match Anatomy.remembered goal name fact with
          | Some first -> sprintf "%s; %s" first tactic
          | None -> reverting (Anatomy.generalised goal name [ fact ]) tactic
        in
        Some (tactic, score +. (0.01 *. float age))
    | _ -> None
  in
  List.filter_map Fun.id (List.mapi induction (own_facts goal ~ignored))

let best goal ~ignored =
  on_variables goal ~ignored @ on_derivations goal ~ignored
  |> List.stable_sort (fun (_, a) (_, b) -> Float.compare b a)
  |> CList.uniquize_key fst

let wrappers (goal : Proposal.goal) ~ignored =
  let name (call : Outline.t) =
    match call.head with
    | Global { reference; _ } when Recursion.is_wrapper goal.env goal.sigma call ->
        Some (Proposal.name goal reference)
    | _ -> None
  in
  match CList.uniquize (List.filter_map name (parts goal ~ignored)) with
  | [] -> []
  | names -> [ sprintf "unfold %s in *" (String.concat ", " (Amounts.first 4 names)) ]

let rewrites (goal : Proposal.goal) =
  let present = closed_parts goal.conclusion in
  let is_call (side : Outline.t) =
    match side.head with
    | Global { reference = ConstRef _; _ } ->
        List.exists (fun part -> Outline.key part = Outline.key side) present
    | _ -> false
  in
  let rec heads (tree : Outline.t) =
    Option.List.cons (Outline.key tree) (List.concat_map heads (Outline.explicit tree))
  in
  let rewrite (name, fact) =
    let claim = Outline.conclusion fact in
    let op = Operator.of_tree goal.env goal.sigma claim in
    match (op.kind, Operator.arguments op claim) with
    | (Equality | Iff), [| a; b |]
      when heads a <> heads b || a.size > 5 || not (Outline.is_product fact) ->
        if is_call a && not (is_arithmetic goal a && is_call b) then Some ("rewrite " ^ text name)
        else if is_call b && (not (is_call a && is_arithmetic goal b)) && a.size <= b.size then
          Some ("rewrite <- " ^ text name)
        else None
    | _ -> None
  in
  List.filter_map rewrite (Amounts.first 32 (Proposal.facts goal))

(* The lemma is found by the name that libraries give it, and its direction from its statement. *)
let regroupings (goal : Proposal.goal) =
  let is_nested (tree : Outline.t) =
    match Outline.explicit tree with
    | [ first; _ ] -> Option.has_some (Outline.key tree) && Outline.key first = Outline.key tree
    | _ -> false
  in
  let with_lemma name lemma =
    let statement = EConstr.of_constr (Compat.type_of goal.env lemma) in
    match Outline.explicit (Outline.conclusion (Outline.of_term goal.sigma statement)) with
    | [ left; _ ] when is_nested left -> Some ("rewrite " ^ name)
    | [ _; right ] when is_nested right -> Some ("rewrite <- " ^ name)
    | _ -> None
  in
  let regrouping (part : Outline.t) =
    match part.head with
    | Global { reference = ConstRef _ as f; _ } when is_nested part && not (is_arithmetic goal part)
      -> (
        let name = Proposal.name goal f ^ "_assoc" in
        try with_lemma name (Nametab.locate (Libnames.qualid_of_string name))
        with Not_found -> None)
    | _ -> None
  in
  CList.uniquize (List.filter_map regrouping (closed_parts goal.conclusion))

let unblockings (goal : Proposal.goal) ~ignored ~under_matches =
  let is_match (part : Outline.t) =
    match Compat.view goal.sigma part.term with Match _ -> true | _ -> false
  in
  let blocker (part : Outline.t) =
    let is_chosen =
      match Compat.view goal.sigma part.term with
      | Match (inductive, _, _) -> under_matches && snd (Compat.inductive_shape inductive)
      | _ -> (not under_matches) && part.size > 1 && not (is_arithmetic goal part)
    in
    match if is_chosen then Recursion.blocker goal.env goal.sigma part else None with
    | Some (name, _ :: inner)
      when not (Compat.has_variable (Global.env ()) name || List.exists is_match inner) ->
        Some ("destruct " ^ text name)
    | _ -> None
  in
  let elsewhere = if under_matches then [] else parts goal ~ignored in
  CList.uniquize (List.filter_map blocker (closed_parts goal.conclusion @ elsewhere))

let specifications (goal : Proposal.goal) =
  let specified (part : Outline.t) =
    match (Compat.view goal.sigma part.term, part.args) with
    | Match _, args -> (
        let printed (x : Outline.t) = (x, Proposal.print goal x.term) in
        match (args.(0).head, List.map printed (Outline.explicit args.(0))) with
        | Global { reference = ConstRef _ as test; _ }, ([ (_, Some _); (_, Some _) ] as arguments)
          ->
            let lemma = Proposal.name goal test ^ "_spec" in
            let enclosed ((x : Outline.t), text) =
              if x.size > 1 then sprintf "(%s)" (Option.get text) else Option.get text
            in
            if Nametab.locate_all (Libnames.qualid_of_string lemma) == [] then None
            else
              let arguments = String.concat " " (List.map enclosed arguments) in
              Some (sprintf "destruct (%s %s)" lemma arguments)
        | _ -> None)
    | _ -> None
  in
  Amounts.first 1 (List.filter_map specified (closed_parts goal.conclusion))

let constructions (goal : Proposal.goal) =
  match goal.conclusion.head with
  | Global { reference = IndRef _; _ }
    when (Operator.of_tree goal.env goal.sigma goal.conclusion).kind <> Equality
         && not (is_arithmetic goal goal.conclusion) ->
      [ "constructor" ]
  | _ -> []

let by_rules (goal : Proposal.goal) =
  let rec predicates (tree : Outline.t) =
    match ((Operator.of_tree goal.env goal.sigma tree).kind, tree.head) with
    | (Predicate | Relation), Global { reference = IndRef _ as predicate; _ }
      when not (is_arithmetic goal tree) ->
        [ Proposal.name goal predicate ]
    | (And | Or), _ -> List.concat_map predicates (Array.to_list tree.args)
    | Exists, _ -> (
        match tree.args with [| _; { args = [| _; body |]; _ } |] -> predicates body | _ -> [])
    | _ -> []
  in
  match CList.uniquize (predicates goal.conclusion) with
  | [] -> []
  | names -> [ "eauto using " ^ String.concat ", " names ]
