type t = { sort : int; known : Clause.t list; given : EConstr.t list; present : EConstr.t list }

let most_atoms = 6

(* Each with the binders around it, innermost first. *)
let rec atoms env sigma binders (tree : Outline.t) =
  match ((Operator.of_tree env sigma tree).kind, tree.args) with
  | Exists, [| _; body |] when EConstr.isLambda sigma body.term ->
      let name, typ, _ = EConstr.destLambda sigma body.term in
      atoms env sigma ((name, typ) :: binders) body.args.(1)
  | (And | Or), args -> List.concat_map (atoms env sigma binders) (Array.to_list args)
  | (Equality | Relation | Predicate), _ -> [ (binders, tree) ]
  | _ -> []

let of_claim env sigma claim =
  let whole = Outline.of_term sigma claim in
  let mentions (binders, (tree : Outline.t)) =
    not (EConstr.Vars.noccurn sigma (List.length binders) tree.term)
  in
  let found = Amounts.first most_atoms (List.filter mentions (atoms env sigma [] whole)) in
  let clause (binders, (tree : Outline.t)) =
    let refutation = EConstr.mkArrowR tree.term (Compat.prelude "False" [||]) in
    let general =
      List.fold_left (fun body (name, typ) -> EConstr.mkProd (name, typ, body)) refutation binders
    in
    Option.map (Clause.of_statement env sigma)
      (Premises.of_fact env (Outline.of_term sigma general))
  in
  let value (binders, tree) =
    let op = Operator.of_tree env sigma tree in
    let is_witness (side : Outline.t) = EConstr.isRelN sigma (List.length binders) side.term in
    let closed (side : Outline.t) =
      if EConstr.Vars.closed0 sigma side.term then Some side.term else None
    in
    match Operator.arguments op tree with
    | [| a; b |] when op.kind <> Predicate ->
        if is_witness a then closed b else if is_witness b then closed a else None
    | _ -> None
  in
  let rec calls (tree : Outline.t) =
    let op = Operator.of_tree env sigma tree in
    if op.kind = Function && Array.length tree.args > 0 && EConstr.Vars.closed0 sigma tree.term then
      [ tree.term ]
    else List.concat_map calls (Array.to_list (Operator.arguments op tree))
  in
  {
    present = List.concat_map (fun (_, atom) -> calls atom) found;
    sort = Operator.sort_of env sigma whole.args.(0).term;
    known = List.filter_map clause found;
    given = List.filter_map value found;
  }
