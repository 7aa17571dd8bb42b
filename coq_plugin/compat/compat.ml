(* What is the same in all versions, over what is not: [Variant] is one of the compat_X_Y.ml. *)

open Names
open Ltac_plugin
open Vernacexpr
include Forms
include Variant

type state = Vernacstate.t
type sentence = vernac_control
type mode = Pvernac.proof_mode

let plugin = "tactician-store.plugin"
let editor_plugin = "tactician-store.editor"
let () = announce plugin

let declare_command name action =
  let command ?loc:_ ~atts:_ () = Commands.vtdefault action in
  extend_commands plugin name Vernacextend.classify_as_sideeff
    [ TyML (false, TyTerminal (name, TyNil), command, None) ]

let is_controlled (sentence : sentence) = sentence.v.control <> []

let is_trial (sentence : sentence) =
  List.exists
    (fun flag -> List.mem (control flag) [ ControlFail; ControlSucceed ])
    sentence.v.control

let is_proof_step sentence =
  match Vernac_classifier.classify_vernac sentence with VtProofStep _ -> true | _ -> false

let opens_proof sentence =
  match Vernac_classifier.classify_vernac sentence with VtStartProof _ -> true | _ -> false

let has_effect sentence =
  match Vernac_classifier.classify_vernac sentence with
  | VtSideff _ -> not (is_trial sentence)
  | _ -> false

let closes_brace (sentence : sentence) = pure_part sentence.v.expr = Some VernacEndSubproof

let states_one_constant (sentence : sentence) =
  match pure_part sentence.v.expr with
  | Some
      ( VernacStartTheoremProof (_, [ _ ])
      | VernacDefinition ((NoDischarge, _), _, _)
      | VernacInstance _ ) ->
      true
  | _ -> false

let saved_name (sentence : sentence) =
  match pure_part sentence.v.expr with
  | Some (VernacEndProof (Proved (_, Some name))) -> Some name.v
  | _ -> None

let form (sentence : sentence) =
  match pure_part sentence.v.expr with
  | Some (VernacStartTheoremProof _ | VernacDefinition (_, ({ v = Anonymous; _ }, _), _)) -> Theorem
  | _ -> if extension sentence.v.expr = Some "Function" then Function else Definition

let defined_names sentence =
  match Vernac_classifier.classify_vernac sentence with
  | VtStartProof (_, names) | VtSideff (names, _) -> names
  | _ -> []

let span (sentence : sentence) = Option.cata Loc.unloc (0, 0) sentence.loc
let ltac1_mode () = Pvernac.lookup_proof_mode "Classic"
let mode_name = Pvernac.proof_mode_to_string

let option name =
  let value (state : Goptions.option_state) = state.opt_value in
  Option.map value (Goptions.OptionMap.find_opt name (Goptions.get_tables ()))

let flag name = option name = Some (BoolValue true)
let set_flag name value = Goptions.set_bool_option_value name value

let text_option name =
  match option name with Some (StringValue text | StringOptValue (Some text)) -> text | _ -> ""

let allows_nesting () = flag [ "Nested"; "Proofs"; "Allowed" ]

let save_library path =
  Opaques.Summary.join ();
  Library.save_library_to ProofsTodoNone ~output_native_objects:false (Lib.library_dp ()) path

let check_obligations state =
  let check pm = Declare.Obls.check_solved_obligations ~pm ~what_for:(Pp.str "the file") in
  NeList.iter check (obligations state)

let open_proofs (state : state) =
  let rec unstack = function
    | None -> []
    | Some stack ->
        let top, rest = Vernacstate.LemmaStack.pop stack in
        Declare.Proof.get top :: unstack rest
  in
  unstack (lemmas state)

let open_modules () =
  let rec labels inner = function
    | ModPath.MPdot (outer, label) -> labels (Label.to_string label :: inner) outer
    | _ -> inner
  in
  labels [] (Lib.current_mp ())

let has_open_block () = Global.sections_are_opened () || Lib.is_module_or_modtype ()
let this_library () = DirPath.to_string (Lib.library_dp ())
let loaded_libraries () = List.map DirPath.to_string (Library.loaded_libraries ())

type tactic = Tacexpr.raw_tactic_expr

let map_tactic f =
  let map argument =
    let through wit =
      let wit = Genarg.rawwit wit in
      if Genarg.has_type argument wit then
        Some (Genarg.in_gen wit (f (Genarg.out_gen wit argument)))
      else None
    in
    Option.default argument (Option.append (through Tacarg.wit_tactic) (through Tacarg.wit_ltac))
  in
  CAst.map (fun sentence -> { sentence with expr = map_arguments map sentence.expr })

let declare_marker f =
  let name = Tacexpr.{ mltac_plugin = plugin; mltac_tactic = "marker" } in
  let run arguments _ =
    f (Tacinterp.Value.cast (Genarg.topwit Stdarg.wit_int) (List.hd arguments))
  in
  Tacenv.register_ml_tactic name [| run |];
  fun n ->
    let number = Tacexpr.TacGeneric (None, Genarg.in_gen (Genarg.rawwit Stdarg.wit_int) n) in
    CAst.make (Tacexpr.TacML ({ mltac_name = name; mltac_index = 0 }, [ number ]))

let parse_tactic text = Grammar.parse_string Pltac.tactic_eoi text
let term_eoi = Grammar.eoi_entry Grammar.Constr.lconstr

let goal_sentence text =
  let term = Grammar.parse_string term_eoi text and env = Global.env () in
  let rec refuse_tactics term =
    if is_quotation (DAst.get term) then CErrors.user_err (Pp.str "A goal may run no tactic.");
    Glob_ops.iter_glob_constr refuse_tactics term
  in
  refuse_tactics (Constrintern.intern_type env (Evd.from_env env) term);
  let body = ProveBody ([], term) in
  let expr =
    pure (VernacDefinition ((NoDischarge, Decls.Definition), (CAst.make Anonymous, None), body))
  in
  CAst.make { control = []; attrs = []; expr }

let run_on proof goal tactic =
  let open Proofview in
  let open Notations in
  let run =
    Unsafe.tclSETGOALS [ with_empty_state goal ]
    <*> Tacinterp.interp tactic
    <*> if Proof.use_unification_heuristics () then Refine.solve_constraints else tclUNIT ()
  in
  let proof, _, () = Proof.run_tactic (environment (Proof.data proof).sigma) run proof in
  proof

let with_evars proof sigma =
  (* [run_tactic] pops both stacks when it ends. *)
  let sigma = Evd.push_future_goals (Evd.push_shelf sigma) in
  let proof, _, () = Proof.run_tactic (Global.env ()) (Proofview.Unsafe.tclEVARS sigma) proof in
  proof

let fresh_evar () = snd (new_evar Environ.empty_named_context_val Evd.empty EConstr.mkProp)
let proof_over sigma = Proof.start ~name:(Id.of_string "search") ~poly:monomorphic sigma []

let goal sigma evar =
  let info = Evd.find_undefined sigma evar in
  (Evd.evar_filtered_env (environment sigma) info, Evd.evar_concl info)

let evars_of_goal sigma evar =
  Evarutil.filtered_undefined_evars_of_evar_info sigma (Evd.find_undefined sigma evar)

let check_solution ~before sigma evar =
  let posed, conclusion = goal before evar in
  let context = Evarutil.nf_named_context_evar sigma (Environ.named_context posed) in
  let env =
    Environ.reset_with_named_context (Environ.val_of_named_context context) (environment sigma)
  in
  let term = Option.get (evar_body sigma evar) in
  let term = Evarutil.nf_evar sigma (EConstr.of_constr term) in
  let claim = EConstr.mkCast (term, DEFAULTcast, conclusion) in
  (* The kernel takes no existential variable, and the rest of the proof may have some. *)
  if
    Evar.Set.is_empty (Evarutil.undefined_evars_of_named_context sigma context)
    && not (Evarutil.has_undefined_evars sigma claim)
  then ignore (Typeops.infer (with_universes sigma env) (EConstr.to_constr sigma claim))
  else ignore (Typing.type_of env sigma claim);
  EConstr.Unsafe.to_constr term

let normal sigma term = EConstr.Unsafe.to_constr (Evarutil.nf_evar sigma term)

let statements proof =
  let { Proof.sigma; entry; _ } = Proof.data proof in
  List.map (fun (_, _, typ) -> normal sigma typ) (Proofview.initial_goals entry)

let proof_terms proof sigma =
  List.map
    (fun (_, term, _) -> normal sigma term)
    (Proofview.initial_goals (Proof.data proof).entry)

let bind_variables sigma names term =
  EConstr.Unsafe.to_constr (subst_vars sigma names (EConstr.of_constr term))

let map_top f state =
  with_lemmas state (Option.map (Vernacstate.LemmaStack.map_top ~f) (lemmas state))

let declare_variables names = map_top (using names)
let map_proof f = map_top (Declare.Proof.map ~f)
let is_polymorphic proof = (Proof.data proof).poly <> monomorphic

let declared_variables (state : state) =
  Option.bind (lemmas state) (Vernacstate.LemmaStack.with_top ~f:Declare.Proof.get_used_variables)

let evar_map_slot name =
  let field = store_field name in
  ( (fun sigma -> Evd.Store.get (Evd.get_extra_data sigma) field),
    fun sigma value ->
      Evd.set_extra_data (Evd.Store.set (Evd.get_extra_data sigma) field value) sigma )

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
  | other -> other_view other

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
let assume name typ = EConstr.push_named (Context.Named.Declaration.LocalAssum (relevant name, typ))

let define name value typ =
  EConstr.push_named (Context.Named.Declaration.LocalDef (relevant name, value, typ))

let new_goal env sigma claim = new_evar (Environ.named_context_val env) sigma claim

let has_tactic name =
  match Tacenv.locate_tactic (Libnames.qualid_of_string name) with
  | _ -> true
  | exception Not_found -> false

let registered = lib_ref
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

let announce_editor () = announce editor_plugin

(* Looks no further than the sentence's end, since an interactive Coq would wait for more. *)
let peek_sentence peek_nth stream =
  let is_selector : Tok.t -> bool = function
    | NUMBER _ | KEYWORD ("[" | "!") | IDENT "all" -> true
    | _ -> false
  in
  let rec peek n tokens =
    let token = peek_nth n stream in
    match (token, tokens) with
    | (Tok.KEYWORD ("." | "...") | EOI), _ | (KEYWORD ("{" | "}") | BULLET _), [] -> List.rev tokens
    | KEYWORD "{", (Tok.KEYWORD ":", _) :: _ when n <= 4 && is_selector (fst (CList.last tokens)) ->
        []
    | _ -> peek (n + 1) ((token, LStream.get_loc (LStream.count stream + n) stream) :: tokens)
  in
  let tokens = peek 0 [] in
  (* A syntax error is placed at the last token looked at. *)
  ignore (peek_nth 0 stream);
  tokens

let rewrite_typed_tactics f =
  let text tokens (span : Loc.t) =
    let out = Buffer.create 64 in
    let add previous (token, (loc : Loc.t)) =
      if span.bp <= loc.bp && loc.ep <= span.ep then (
        if Buffer.length out > 0 && loc.bp > previous then Buffer.add_char out ' ';
        Buffer.add_string out
          (match token with
          | Tok.QUOTATION (kind, text) -> kind ^ text
          | _ -> Tok.extract_string true token));
      loc.ep
    in
    ignore (List.fold_left add 0 tokens);
    Buffer.contents out
  in
  wrap_ltac_mode @@ fun peek_nth stream ->
  let tokens = peek_sentence peek_nth stream in
  fun expr -> (map_tactic (f (text tokens)) (CAst.make { control = []; attrs = []; expr })).v.expr

let declare_text_marker f =
  let name = Tacexpr.{ mltac_plugin = editor_plugin; mltac_tactic = "marker" } in
  let get wit value = Tacinterp.Value.cast (Genarg.topwit wit) value in
  let put wit value = Tacexpr.TacGeneric (None, Genarg.in_gen (Genarg.rawwit wit) value) in
  let run arguments _ =
    let line = get Stdarg.wit_int (List.hd arguments)
    and text = get Stdarg.wit_string (CList.last arguments) in
    Proofview.tclBIND (Proofview.tclProofInfo [@alert "-deprecated"]) (fun (proof, _) ->
        f proof line text)
  in
  Tacenv.register_ml_tactic name [| run |];
  fun line text ->
    CAst.make
      (Tacexpr.TacML
         ( { mltac_name = name; mltac_index = 0 },
           [ put Stdarg.wit_int line; put Stdarg.wit_string text ] ))

let seconds_symbol = Extend.TUopt (TUentry (Genarg.get_arg_tag Stdarg.wit_natural))
let lemmas_symbol = Extend.TUlist1sep (TUentry (Genarg.get_arg_tag Stdarg.wit_ref), ",")

let declare_advice_command name action =
  let open Vernacextend in
  let run seconds lemmas ?loc:_ ~atts:_ () =
    Commands.vtreadproof (fun ~pstate ->
        action seconds
          (List.map (fun l -> Smartlocate.global_with_alias l) lemmas)
          (Declare.Proof.get pstate))
  in
  let rule rest action =
    TyML (false, TyTerminal (name, TyNonTerminal (seconds_symbol, rest)), action, None)
  in
  extend_commands editor_plugin name classify_as_query
    [
      rule TyNil (fun seconds -> run seconds []);
      rule (TyTerminal ("using", TyNonTerminal (lemmas_symbol, TyNil))) run;
    ]

let declare_advice_tactic name action =
  let open Tacentries in
  let rule rest action = TyML (TyIdent (name, TyArg (seconds_symbol, rest)), action) in
  tactic_extend editor_plugin name ~level:0
    [
      rule TyNil (fun seconds _ -> action seconds []);
      rule
        (TyIdent ("using", TyArg (lemmas_symbol, TyNil)))
        (fun seconds lemmas _ -> action seconds lemmas);
    ]

let without_effects f =
  let warnings = CWarnings.get_flags () in
  let quietly () =
    CWarnings.set_flags "-all";
    Flags.silently f ()
  in
  Fun.protect ~finally:(fun () -> CWarnings.set_flags warnings) (Vernacstate.System.protect quietly)

let constant_here name = Constant.make2 (Lib.current_mp ()) (Label.of_id name)

let is_proved constant =
  Environ.mem_constant constant (Global.env ())
  && Declareops.constant_has_body (Global.lookup_constant constant)
