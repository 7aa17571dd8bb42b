module E = Expression

let most_symbols = 20
let most_constructors = 2
let usual = [ "Nat.add"; "Datatypes.app"; "Datatypes.orb"; "Datatypes.andb" ]

let located name =
  try Some (Nametab.locate (Libnames.qualid_of_string name)) with Not_found -> None

let called scope reference =
  let sigma = Scope.sigma scope in
  let rec note found term =
    match Compat.view sigma term with
    | Global ((ConstRef _ | ConstructRef _) as other) -> other :: found
    | _ -> EConstr.fold sigma note found term
  in
  Option.cata
    (fun body -> List.rev (note [] body))
    []
    (Compat.definition (Scope.env scope) reference)

(* The types, functions and instances that some symbols are given. *)
let parameters scope symbols =
  let sigma = Scope.sigma scope in
  let given term = snd (Compat.decompose_app sigma term) in
  let of_symbol (symbol : E.symbol) =
    given symbol.template @ List.concat_map (fun (sort : E.sort) -> given sort.typ) symbol.inputs
  in
  List.concat_map of_symbol symbols
  |> List.filter (EConstr.Vars.closed0 sigma)
  |> CList.uniquize_key (fun term -> (Outline.of_term sigma term).digest)

(* A global with those parameters in each way that fits, where it takes only the known sorts. *)
let instances scope ~parameters ~is_known reference =
  let sigma = Scope.sigma scope in
  let rec complete term typ =
    let env = Scope.env scope in
    match Compat.view sigma (Reductionops.whd_all env sigma typ) with
    | Binder ("forall", _, [ domain ], range) ->
        let fits each =
          Reductionops.is_conv_leq env sigma (Retyping.get_type_of env sigma each) domain
        in
        let is_type each = Operator.is_type sigma (Retyping.get_type_of env sigma each) in
        let choices =
          if Operator.is_type sigma domain then List.filter is_type parameters
          else if not (E.is_data scope domain) then List.filter fits parameters
          else
            let sort = E.sort_of scope domain in
            if is_known sort && EConstr.Vars.noccurn sigma 1 range && not sort.is_prop then
              [ E.term (E.variable scope sort 0) ]
            else []
        in
        let given each =
          complete (EConstr.mkApp (term, [| each |])) (EConstr.Vars.subst1 each range)
        in
        List.concat_map given choices
    | _ when E.is_data scope typ && is_known (E.sort_of scope typ) ->
        Amounts.first 1 (E.symbols [ E.read scope term ])
    | _ -> []
  in
  if Global.is_polymorphic reference then []
  else
    let typ = EConstr.of_constr (Compat.type_of (Scope.env scope) reference) in
    complete (Compat.apply_global reference [||]) typ

let constructors scope (sort : E.sort) =
  let sigma = Scope.sigma scope in
  let normal = Reductionops.whd_all (Scope.env scope) sigma sort.typ in
  match Compat.view sigma (fst (Compat.decompose_app sigma normal)) with
  | Global (IndRef inductive) when fst (Compat.inductive_shape inductive) <= most_constructors ->
      List.init
        (fst (Compat.inductive_shape inductive))
        (fun i -> Names.GlobRef.ConstructRef (inductive, i + 1))
  | _ -> []

let of_terms scope terms =
  let all = E.symbols terms in
  let is_function (symbol : E.symbol) =
    List.mem symbol.role [ Defined; Constructor; Other ]
    && List.for_all (fun (sort : E.sort) -> not sort.is_prop) symbol.inputs
  in
  let own = List.filter is_function all in
  let callees = List.concat_map (called scope) in
  let near = callees (List.filter_map (fun (symbol : E.symbol) -> symbol.head) own) in
  let far = callees (List.filter Compat.is_in_this_file near) in
  let parameters = parameters scope all in
  let is_type term =
    let sigma = Scope.sigma scope in
    Operator.is_type sigma (Retyping.get_type_of (Scope.env scope) sigma term)
  in
  let sorts =
    List.concat_map (fun (symbol : E.symbol) -> symbol.output :: symbol.inputs) own
    @ List.map (E.sort_of scope) (List.filter is_type parameters)
  in
  let is_known (sort : E.sort) = List.exists (fun (other : E.sort) -> other.key = sort.key) sorts in
  let others =
    near @ List.concat_map (constructors scope) sorts @ far @ List.filter_map located usual
    |> CList.uniquize_key (fun reference -> (Outline.symbol reference).identity)
    |> List.concat_map (instances scope ~parameters ~is_known)
  in
  own @ List.filter is_function others
  |> CList.uniquize_key (fun (symbol : E.symbol) -> symbol.id)
  |> Amounts.first most_symbols
