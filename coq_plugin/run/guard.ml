open Constr
module Declaration = Context.Named.Declaration

let rec exists test term =
  test term || fold (fun found part -> found || exists test part) false term

let is_open = exists isEvar

(* The checker looks for the decreasing argument among the lambdas, which an open body may lack. *)
let rec with_lambdas typ body =
  match (kind typ, kind body) with
  | Prod (_, _, rest), Lambda (name, domain, inner) ->
      mkLambda (name, domain, with_lambdas rest inner)
  | Prod (name, domain, rest), _ when is_open body ->
      mkLambda (name, domain, with_lambdas rest (mkApp (Vars.lift 1 body, [| mkRel 1 |])))
  | _ -> body

let rec completed term =
  let term = map completed term in
  match kind term with
  | Fix (indices, (names, types, bodies)) ->
      let complete typ = with_lambdas (Vars.lift (Array.length types) typ) in
      mkFix (indices, (names, types, Array.map2 complete types bodies))
  | _ -> term

let with_any_indices ((_, types, _) as recursion) =
  let positions typ = List.init (List.length (fst (Term.decompose_prod typ))) Fun.id in
  CList.combinations (List.map positions (Array.to_list types))
  |> List.map (fun indices -> mkFix ((Array.of_list indices, 0), recursion))

(* Rocq 9 has a goal for each recursive statement, with all of them among its hypotheses. *)
let recursive_hypotheses proof =
  let is_recursive declaration =
    not (Termops.is_section_variable (Global.env ()) (Declaration.get_id declaration))
  in
  match Proofview.initial_goals (Proof.data proof).entry with
  | (context, _, _) :: others ->
      let found = List.filter is_recursive (Environ.named_context_of_val context) in
      if List.length found = 1 + List.length others then found else []
  | [] -> []

(* For each of the proof's terms, the forms of which one must be guarded. *)
let readings ~strict proof sigma =
  let terms = Compat.proof_terms proof sigma in
  match (recursive_hypotheses proof, List.map kind terms) with
  | (_ :: _ as newest_first), _ ->
      let each f = Array.of_list (List.rev_map f newest_first) in
      let name declaration =
        Context.map_annot Names.Name.mk_name (Declaration.get_annot declaration)
      in
      let bodies =
        List.map (Compat.bind_variables sigma (List.map Declaration.get_id newest_first)) terms
      in
      let recursion = (each name, each Declaration.get_type, Array.of_list bodies) in
      [ mkCoFix (0, recursion) :: with_any_indices recursion ]
  | [], [ Fix (_, ((names, _, _) as recursion)) ]
    when Names.Name.equal names.(0).Context.binder_name (Name (Proof.data proof).name)
         && not (strict && Array.length names = 1) ->
      [ terms @ with_any_indices recursion ]
  | [], _ -> List.map (fun term -> [ term ]) terms

let is_guarded env sigma term =
  let term = EConstr.of_constr (completed term) in
  match Inductiveops.control_only_guard env sigma term with
  | () -> true
  | exception (Type_errors.TypeError _ | Pretype_errors.PretypeError _) -> false

let is_open_recursion term = (isFix term || isCoFix term) && is_open term

let begun env goal sigma =
  let term sigma =
    let filled body = EConstr.(Unsafe.to_constr (Evarutil.nf_evar sigma (of_constr body))) in
    Option.map filled (Compat.evar_body sigma goal)
  in
  if Option.cata (exists is_open_recursion) false (term sigma) then
    Some (fun sigma -> Option.cata (is_guarded env sigma) true (term sigma))
  else None

let watch ~strict proof sigma =
  if
    recursive_hypotheses proof != []
    || List.exists (exists is_open_recursion) (Compat.proof_terms proof sigma)
  then
    Some
      (fun sigma ->
        let holds = is_guarded (Compat.environment sigma) sigma in
        List.for_all (List.exists holds) (readings ~strict proof sigma))
  else None

let reaches proof sigma goal =
  let is_goal term = match kind term with Evar (evar, _) -> Evar.equal evar goal | _ -> false in
  List.exists (exists is_goal) (Compat.proof_terms proof sigma)
