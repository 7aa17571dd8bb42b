open Outline

type kinds = Stated | Derived | Decided

let splits (statement : Premises.statement) =
  match statement.conclusion.head with
  | Global { reference = IndRef inductive; label; _ } ->
      label <> hash "eq" && not (snd (Compat.inductive_shape inductive))
  | _ -> false

let kind kinds statement =
  match (kinds, splits statement) with
  | Decided, _ -> "decide"
  | Stated, true -> "cases"
  | Stated, false -> "pose"
  | Derived, true -> "derive_cases"
  | Derived, false -> "derive"

let arguments (statement : Premises.statement) bindings proofs =
  let rec collect past_premise i =
    if i = Array.length bindings then []
    else
      match (fst statement.binders.(i), bindings.(i), List.assq_opt i proofs) with
      | true, _, Some fact ->
          (hash (Names.Id.to_string fact), EConstr.mkVar fact) :: collect true (i + 1)
      | true, _, None -> []
      | false, Some tree, _ -> (tree.digest, tree.term) :: collect past_premise (i + 1)
      | false, None, _ -> if past_premise then [] else raise Exit
  in
  try collect false 0 with Exit -> []

let given statement bindings proofs = List.map fst (arguments statement bindings proofs)

let text (goal : Proposal.goal) name statement bindings proofs =
  let terms = List.map snd (arguments statement bindings proofs) in
  if List.for_all (EConstr.Vars.closed0 goal.sigma) terms then
    Proposal.print goal (Compat.apply_global name (Array.of_list terms))
  else None

let bindings (goal : Proposal.goal) (statement : Premises.statement) bindings =
  let arity = Array.length bindings in
  let binding slot =
    match (statement.names.(slot), bindings.(slot)) with
    | Name name, Some tree
      when EConstr.Vars.noccurn goal.sigma (arity - slot) statement.conclusion.term
           && EConstr.Vars.closed0 goal.sigma tree.term ->
        Option.map
          (Printf.sprintf "(%s := %s)" (Names.Id.to_string name))
          (Proposal.print goal tree.term)
    | _ -> None
  in
  match List.filter_map binding (List.init arity Fun.id) with
  | [] -> None
  | all -> Some (String.concat " " all)

let most_at_hand = 3

let at_hand (goal : Proposal.goal) facts (statement : Premises.statement) =
  let op = Operator.of_tree goal.env goal.sigma in
  let sorts =
    Array.map (fun (_, typ) -> Operator.sort_of goal.env goal.sigma typ.term) statement.binders
  in
  let fits terms =
    Array.for_all2
      (fun sort term ->
        (sort = (op term).sort && (op term).kind <> Constructor)
        || (sort = (op term).sort && Array.length terms > 1))
      sorts terms
  in
  let candidates () =
    let parts =
      List.concat_map
        (fun tree -> List.map fst (Proposal.subterms tree))
        (goal.conclusion :: List.map snd (Amounts.first 4 facts))
    in
    let simple =
      List.filter (fun term -> term.size = 1) parts |> CList.uniquize_key (fun term -> term.digest)
    in
    if Array.length sorts = 1 then List.map (fun term -> [| term |]) (simple @ parts)
    else
      let pairs =
        List.filter
          (fun args -> Array.length args = 2)
          (List.map (fun term -> Operator.arguments (op term) term) parts)
      in
      List.concat_map (fun pair -> [ pair; [| pair.(1); pair.(0) |] ]) pairs
      @ List.concat_map (fun a -> List.map (fun b -> [| a; b |]) simple) simple
      |> List.filter (fun pair -> pair.(0).digest <> pair.(1).digest)
  in
  let is_decision = Array.length sorts >= 1 && Array.length sorts <= 2 && splits statement in
  if is_decision && not (Array.exists fst statement.binders || Array.mem 0 sorts) then
    List.map (Array.map Option.make) (Amounts.first most_at_hand (List.filter fits (candidates ())))
  else []
