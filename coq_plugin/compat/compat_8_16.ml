(* Coq 8.16. *)

open Ltac_plugin
open Vernacexpr
open Forms
module Grammar = Pcoq
module Commands = Vernacextend

let announce (_ : string) = ()

let extend_commands (_ : string) command classification =
  Vernacextend.vernac_extend ~command ~classifier:(fun _ -> classification) ?entry:None

let current_state () = Vernacstate.freeze_interp_state ~marshallable:false

let restore state =
  Vernacstate.invalidate_cache ();
  Vernacstate.unfreeze_interp_state state

type input = { parsable : Pcoq.Parsable.t; stream : char Stream.t }

(* Places are counts of the stream, which can only be moved on one byte at a time. *)
let input_at ?ahead_of text offset =
  let stream =
    match ahead_of with
    | Some { stream; _ } when Stream.count stream <= offset -> stream
    | _ -> Stream.of_string text
  in
  for _ = Stream.count stream + 1 to offset do
    ignore (Stream.peek stream);
    Stream.junk stream
  done;
  { parsable = Pcoq.Parsable.make stream; stream }

let input text = input_at text 0

let parse (state : Vernacstate.t) mode input =
  Vernacstate.Parser.parse state.parsing (Pvernac.main_entry mode) input.parsable

(* Here a nested lemma takes the place of the open one, which only the document manager keeps. *)
let interpret (st : Vernacstate.t) sentence =
  let next = Vernacinterp.interp ~verbosely:false ~st sentence in
  match (st.lemmas, Vernac_classifier.classify_vernac sentence, next.lemmas) with
  | Some _, VtStartProof _, Some stack ->
      { next with lemmas = Some Vernacstate.LemmaStack.(push st.lemmas (fst (pop stack))) }
  | _ -> next

let kind (sentence : vernac_control) =
  match sentence.v.expr with
  | VernacExtend ((("VernacSolve" | "VernacSolveParallel" | "VernacLtac2"), _), _) -> Tactic
  | VernacBullet _ | VernacSubproof _ | VernacEndSubproof -> Structure
  | VernacProof _ -> Proof_keyword
  | VernacEndProof Admitted -> Closing Admitted
  | VernacEndProof (Proved (Transparent, _)) -> Closing Defined
  | VernacEndProof (Proved (Opaque, _)) -> Closing Qed
  | VernacExactProof _ -> Closing Term
  | VernacAbort -> Closing Abort
  | VernacProofMode name -> Option.cata (fun m -> Mode m) Other (Pvernac.lookup_proof_mode name)
  | VernacUndo n -> Undo n
  | VernacUndoTo n -> Undo_to n
  | VernacRestart -> Undo_to 0
  | VernacAbortAll -> Abort_all
  | VernacBack n -> Back n
  | VernacResetName name -> Reset (Some name.v)
  | VernacResetInitial -> Reset None
  | _ -> Other

let map_arguments map = function
  | VernacExtend (((("VernacSolve" | "VernacSolveParallel"), _) as name), arguments) ->
      VernacExtend (name, List.map map arguments)
  | VernacProof (Some tactic, using) -> VernacProof (Some (map tactic), using)
  | other -> other

let message = function Feedback.Message (level, _, text) -> Some (level, text) | _ -> None
let control (flag : control_flag) = flag
let pure (expr : vernac_expr) = expr
let default_mode = Vernacinterp.get_default_proof_mode
let lemmas (state : Vernacstate.t) = state.lemmas
let with_lemmas (state : Vernacstate.t) lemmas = { state with lemmas }
let obligations (state : Vernacstate.t) = state.program
let pure_part (expr : vernac_expr) = Some expr
let extension = function VernacExtend ((name, _), _) -> Some name | _ -> None
let subst_vars (_ : Evd.evar_map) = EConstr.Vars.subst_vars
let is_anomaly = CErrors.is_anomaly

let using names proof =
  let env = Global.env () and sigma = (Proof.data (Declare.Proof.get proof)).sigma in
  let stated = Proofview.initial_goals (Proof.data (Declare.Proof.get proof)).entry in
  let terms = List.map (fun (_, _, typ) -> typ) stated in
  let using = Proof_using.definition_using env sigma ~using:(subset names) ~terms in
  snd (Declare.Proof.set_used_variables proof ~using)

let run_par_as_all () =
  ComTactic.set_par_implementation (fun ~pstate ~info tactic ~abstract:_ ~with_end_tac ->
      ComTactic.solve ~pstate SelectAll ~info tactic ~with_end_tac)

let universe_parameters body =
  Univ.AbstractContext.size (Declareops.constant_polymorphic_context body)

let is_quotation = function Glob_term.GHole (_, _, Some _) -> true | _ -> false
let new_evar context sigma typ = Evarutil.new_pure_evar context sigma typ
let monomorphic = false
let environment (_ : Evd.evar_map) = Global.env ()
let with_universes sigma = Environ.set_universes (Evd.universes sigma)
let store_field (_ : string) = Evd.Store.field ()
let decompose_app = EConstr.decompose_app

let evar_body sigma evar =
  match Evd.evar_body (Evd.find sigma evar) with
  | Evar_defined body -> Some (EConstr.Unsafe.to_constr body)
  | Evar_empty | (exception Not_found) -> None

let other_view = function
  | Constr.Proj (field, record) -> Projection (ConstRef (Names.Projection.constant field), record)
  | _ -> Literal ("meta", [||])

let is_evaluable env constant = Tacred.is_evaluable env (EvalConstRef constant)
let is_recursive inductive block packet = Inductiveops.mis_is_recursive (inductive, block, packet)
let search env f = Search.generic_search env (fun name _ _ typ -> f name typ)

let assumptions_of references =
  Assumptions.assumptions TransparentState.full (List.hd references) (mentioning references)

let wrap_ltac_mode f =
  let parser_fun stream =
    let finish = f (fun n -> LStream.peek_nth n) stream in
    finish (Pcoq.Entry.parse_token_stream G_ltac.tactic_mode stream)
  in
  let entry = Pcoq.Entry.of_parser "recorded_tactic_command" { parser_fun } in
  ignore (Pvernac.register_proof_mode "Classic" entry)

let relevant = Context.annotR
let lib_ref = Coqlib.lib_ref
let is_class = Typeclasses.is_class
