open Names

let most_binders = 60

let rec introduced sigma count env claim =
  match EConstr.kind sigma claim with
  | Prod (_, domain, body) when count < most_binders ->
      let name = Id.of_string (Printf.sprintf "essence'%d" count) in
      let body = EConstr.Vars.subst1 (EConstr.mkVar name) body in
      introduced sigma (count + 1) (Compat.assume name domain env) body
  | _ -> (env, claim)

let rec hashed variable (tree : Outline.t) =
  let head =
    match tree.head with
    | Variable name -> variable name
    | Global symbol -> symbol.identity
    | Bound (index, _) -> -index
    | Existential -> 0
    | Syntax keyword -> keyword
  in
  Array.fold_left (fun h arg -> Outline.mix h (hashed variable arg)) head tree.args

let of_goal (sigma, env, claim) =
  let env, claim = introduced sigma 0 env claim in
  let declared declaration =
    (Context.Named.Declaration.get_id declaration, Outline.of_hypothesis sigma declaration)
  in
  let all = List.rev_map declared (EConstr.named_context env) in
  let is_fact declaration =
    let typ = Context.Named.Declaration.get_type declaration in
    Operator.is_proposition env sigma typ
    || Operator.is_logical
         (Operator.of_tree env sigma (Outline.conclusion (snd (declared declaration))))
  in
  (* A variable is known by its type, and by how many others were met before it. *)
  let met = ref Id.Map.empty in
  let rec variable name =
    match Id.Map.find_opt name !met with
    | Some known -> known
    | None ->
        let typ = Option.cata (hashed variable) 0 (List.assoc_opt name all) in
        let known = Outline.mix typ (Id.Map.cardinal !met) in
        met := Id.Map.add name known !met;
        known
  in
  let first = hashed variable (Outline.of_term sigma claim) in
  let so_far name = Option.default 0 (Id.Map.find_opt name !met) in
  List.filter is_fact (EConstr.named_context env)
  |> List.rev_map declared
  |> List.map (fun (_, tree) -> (hashed so_far tree, tree))
  |> List.stable_sort (fun (a, _) (b, _) -> Int.compare a b)
  |> List.fold_left (fun found (_, tree) -> hashed variable tree :: found) []
  |> List.sort_uniq Int.compare |> List.fold_left Outline.mix first

let is_introduced (sigma, _, claim) = not (EConstr.isProd sigma claim)
