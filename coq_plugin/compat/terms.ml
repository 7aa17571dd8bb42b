(* [Compat]'s part on terms and the global environment. *)

open Names
open Ltac_plugin
open Forms
open Variant

let rec body_of_lambda sigma term =
  match EConstr.kind sigma term with Lambda (_, _, body) -> body_of_lambda sigma body | _ -> term

let view sigma term =
  let innermost_first binders = List.rev_map Context.binder_name (Array.to_list binders) in
  match EConstr.kind sigma term with
  | Constr.Const (constant, _) -> Global (ConstRef constant)
  | Ind (inductive, _) -> Global (IndRef inductive)
  | Construct (constructor, _) -> Global (ConstructRef constructor)
  | Var name -> Variable name
  | Rel index -> Bound index
  | Evar (evar, _) -> Existential evar
  | App (head, arguments) -> Application (head, arguments)
  | Prod (name, domain, body) -> Binder ("forall", name.binder_name, [ domain ], body)
  | Lambda (name, domain, body) -> Binder ("fun", name.binder_name, [ domain ], body)
  | LetIn (name, value, typ, body) -> Binder ("let", name.binder_name, [ value; typ ], body)
  | Cast (term, _, _) -> Cast term
  | Case (info, _, _, _, _, scrutinee, branches) ->
      let branch (names, body) = (innermost_first names, body) in
      Match (info.ci_ind, scrutinee, List.map branch (Array.to_list branches))
  | Fix (_, (names, _, bodies)) | CoFix (_, (names, _, bodies)) ->
      Recursion (innermost_first names, bodies)
  | Sort sort ->
      let sort = EConstr.ESorts.kind sigma sort in
      let named = Sorts.[ (is_sprop, "SProp"); (is_prop, "Prop"); (is_set, "Set") ] in
      Literal (Option.cata snd "Type" (List.find_opt (fun (is, _) -> is sort) named), [||])
  | Int n -> Literal (Uint63.to_string n, [||])
  | Float x -> Literal (Float64.to_hex_string x, [||])
  | Array (_, elements, _, _) -> Literal ("array", elements)
  | other -> (
      match projected other with
      | Some (field, record) -> Projection (ConstRef (field_constant field), record)
      | None -> Literal (Option.default "meta" (primitive_string other), [||]))

let print_term env sigma term = in_full (fun () -> Printer.pr_leconstr_env env sigma term)
let print_type env sigma typ = in_full (fun () -> Printer.pr_letype_env env sigma typ)

let implicit_arguments reference =
  match Impargs.implicits_of_global reference with
  | (_, statuses) :: _ -> List.map Impargs.is_status_implicit statuses
  | [] -> []

let is_unfoldable env = function
  | GlobRef.ConstRef constant -> is_evaluable env constant
  | _ -> false

let unfold_head env sigma term =
  let head, arguments = decompose_app sigma term in
  match EConstr.kind sigma head with
  | Const (constant, instance) when is_unfoldable env (ConstRef constant) ->
      Environ.constant_opt_value_in env (constant, EConstr.EInstance.kind sigma instance)
      |> Option.map (fun body ->
             Reductionops.beta_applist sigma (EConstr.of_constr body, arguments))
  | _ -> None

let has_variable env name =
  match Environ.lookup_named name env with _ -> true | exception Not_found -> false

let definition env = function
  | GlobRef.ConstRef constant when is_evaluable env constant -> (
      match (Environ.lookup_constant constant env).const_body with
      | Def body -> Some (EConstr.of_constr body)
      | _ -> None)
  | VarRef name when has_variable env name ->
      Option.map EConstr.of_constr (Environ.named_body name env)
  | _ -> None

let is_projection sigma term =
  match view sigma (fst (decompose_app sigma term)) with Projection _ -> true | _ -> false

let is_field = function
  | GlobRef.ConstRef constant -> Structures.Structure.is_projection constant
  | _ -> false

let normal_without_unfolding = Reductionops.nf_betaiotazeta
let assume name typ = push_hypothesis (Context.Named.Declaration.LocalAssum (relevant name, typ))

let define name value typ =
  push_hypothesis (Context.Named.Declaration.LocalDef (relevant name, value, typ))

let product name domain body = EConstr.mkProd (relevant (Name name), domain, body)
let new_goal env sigma claim = new_evar (Environ.named_context_val env) sigma claim

let has_tactic name =
  match Tacenv.locate_tactic (Libnames.qualid_of_string name) with
  | _ -> true
  | exception Not_found -> false

let type_of env reference = fst (Typeops.type_of_global_in_context env reference)

let inductive_shape inductive =
  let block, packet = Global.lookup_inductive inductive in
  (Array.length packet.mind_consnames, is_recursive inductive block packet)

let apply_global reference arguments =
  EConstr.mkApp (EConstr.mkRef (reference, EConstr.EInstance.empty), arguments)

let prelude name = apply_global (registered ("core." ^ name ^ ".type"))

let module_of = function
  | GlobRef.ConstRef constant -> Constant.modpath constant
  | IndRef (block, _) | ConstructRef ((block, _), _) -> MutInd.modpath block
  | VarRef _ -> Lib.current_mp ()

let is_in_this_file reference = DirPath.equal (ModPath.dp (module_of reference)) (Lib.library_dp ())

let own_tactics () =
  let add name (entry : Tacenv.ltac_entry) found =
    match entry.tac_body.v with
    | Tacexpr.TacFun _ -> found
    | _ when DirPath.equal (ModPath.dp (KerName.modpath name)) (Lib.library_dp ()) -> (
        try Libnames.string_of_qualid (Tacenv.shortest_qualid_of_tactic name) :: found
        with Not_found -> found)
    | _ -> found
  in
  KNmap.fold add (Tacenv.ltac_entries ()) []

(* Search gives closed modules first, and then the open ones from the newest statement back. *)
let iter_statements f =
  let rec encloses path = function
    | ModPath.MPdot (outer, _) as inner -> ModPath.equal path inner || encloses path outer
    | file -> ModPath.equal path file
  in
  let later = ref [] in
  let note name typ =
    if encloses (module_of name) (Lib.current_mp ()) then later := (name, typ) :: !later
    else f name typ
  in
  search (Global.env ()) note;
  List.iter (fun (name, typ) -> f name typ) !later

let assumptions references =
  let add assumption _ found =
    match assumption with
    | Printer.Axiom (Constant constant, _) -> GlobRef.ConstRef constant :: found
    | _ -> found
  in
  if references == [] then [] else Printer.ContextObjectMap.fold add (assumptions_of references) []
