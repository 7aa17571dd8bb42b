open Names
module Declaration = Context.Named.Declaration

let variables () =
  List.rev_map Declaration.get_id (List.filter Declaration.is_local_assum (Global.named_context ()))

let closure names =
  let env = Global.env () in
  let here = Id.Set.inter names (Environ.ids_of_named_context_val (Global.named_context_val ())) in
  Id.Set.inter (Environ.really_needed env here) (Id.Set.of_list (variables ()))

let used sigma terms =
  let add found term =
    Id.Set.union found (Environ.global_vars_set (Compat.environment sigma) term)
  in
  if variables () = [] then Id.Set.empty else closure (List.fold_left add Id.Set.empty terms)

let optional state =
  match Compat.open_proofs state with
  | proof :: _ when Option.is_empty (Compat.declared_variables state) ->
      let stated = used (Proof.data proof).sigma (Compat.statements proof) in
      let with_needs name = (name, Id.Set.diff (closure (Id.Set.singleton name)) stated) in
      List.map with_needs (List.filter (fun name -> not (Id.Set.mem name stated)) (variables ()))
  | _ -> []

let named names =
  let add found name =
    match Nametab.locate (Libnames.qualid_of_string name) with
    | reference -> Id.Set.union found (Environ.vars_of_global (Global.env ()) reference)
    | exception (Not_found | CErrors.UserError _) -> found
  in
  closure (List.fold_left add Id.Set.empty (CList.uniquize names))

let to_json names = Wire.list (fun name -> Wire.String (Id.to_string name)) (Id.Set.elements names)

let taken name =
  let constant = Compat.constant_here name
  and name_of declaration = Id.to_string (Declaration.get_id declaration) in
  if not (Environ.mem_constant constant (Global.env ())) then None
  else Some (List.sort compare (List.map name_of (Global.lookup_constant constant).const_hyps))

let signature name =
  let constant = Compat.constant_here name in
  if not (Environ.mem_constant constant (Global.env ())) then Wire.Null
  else
    let body = Global.lookup_constant constant in
    let taken = Id.Set.of_list (List.map Declaration.get_id body.const_hyps) in
    let is_transparent = match body.const_body with Def _ -> true | _ -> false in
    Wire.(
      Object
        [
          ("variables", to_json (Id.Set.inter taken (Id.Set.of_list (variables ()))));
          ("universes", Int (Compat.universe_parameters body));
          ("transparent", Bool is_transparent);
        ])
