(* [Compat]'s part on tactics and open proofs. *)

open Names
open Ltac_plugin
open Vernacexpr
open Variant
open Sentences

type tactic = Tacexpr.raw_tactic_expr

let map_tactic f =
  let map expr =
    match (syntactic_part expr, pure_part expr) with
    | Some (VernacExtend (name, arguments)), _ when is_ltac1 (extension_entry name) ->
        syntactic (VernacExtend (name, List.map (Forms.map_argument Tacarg.wit_tactic f) arguments))
    | _, Some (VernacProof (Some tactic, using)) ->
        pure (VernacProof (Some (map_ending f tactic), using))
    | _ -> expr
  in
  CAst.map (fun sentence -> { sentence with expr = map sentence.expr })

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
  let filled term = EConstr.Unsafe.to_constr (Evarutil.nf_evar sigma (EConstr.of_constr term)) in
  let context = Context.Named.map filled (Environ.named_context posed) in
  let env = Environ.reset_with_named_context (context_like posed context) (environment sigma) in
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

let with_proofs_of other state = with_lemmas state (lemmas other)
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
