(* Rocq 9.2. *)

open Ltac_plugin
include Since
module Grammar = Procq

let announce (_ : string) = ()

let extend_commands plugin command classification =
  Vernacextend.static_vernac_extend ~plugin:(Some plugin) ~command
    ~classifier:(fun ~atts:_ _ -> classification)
    ?entry:None ~ignore_kw:false

type input = Procq.Parsable.t

let input text = Procq.Parsable.make (Gramlib.Stream.of_string text)
let input_at ?ahead_of:(_ : input option) text offset = Procq.Parsable.make (stream_at text offset)

let parse (state : Vernacstate.t) mode input =
  Procq.unfreeze (Vernacstate.Synterp.parsing state.synterp);
  Procq.Entry.parse (Pvernac.main_entry mode) input

let map_arguments map =
  map_arguments_with ~ending:(fun t -> Gentactic.(of_raw_genarg (map (to_raw_genarg t)))) map

let message = function Feedback.Message (level, _, _, text) -> Some (level, text) | _ -> None
let control (flag : Vernacexpr.control_flag) = flag.v
let monomorphic = PolyFlags.default

(* What a tactic declares stays in its evar map until its sentence ends. *)
let environment sigma =
  let effects = Evd.eval_side_effects sigma in
  if Safe_typing.is_empty_private_constants (Evd.seff_private effects) then Global.env ()
  else Safe_typing.env_of_safe_env (Evd.get_senv_side_effects effects)

let with_universes sigma env =
  Environ.set_qualities (Evd.elim_graph sigma) (Environ.set_universes (Evd.universes sigma) env)

let is_evaluable env constant = Tacred.is_evaluable env Evd.empty (EvalConstRef constant)
let is_recursive _ _ packet = Inductiveops.mis_is_recursive packet

let assumptions_of references =
  Assumptions.assumptions proofs_on_disk TransparentState.full references

let is_anomaly = CErrors.is_sync_anomaly

let run_par_as_all () =
  ComTactic.set_par_implementation (fun ~pstate ~info tactic ~abstract:_ ->
      ComTactic.solve ~pstate SelectAll ~info tactic)

let wrap_ltac_mode f =
  let parser_fun keywords stream =
    let peek_nth n stream = Option.default Tok.EOI (LStream.peek_nth keywords n stream) in
    let finish = f peek_nth stream in
    try Result.map finish (Procq.Entry.parse_token_stream G_ltac.tactic_mode stream)
    with Gramlib.Grammar.ParseError _ as e ->
      (* Rocq would mark all that was looked at, which is the whole sentence. *)
      CErrors.user_err ~loc:(LStream.get_loc (LStream.count stream) stream) (CErrors.print e)
  in
  let command_entry = Procq.Entry.of_parser "recorded_tactic_command" { parser_fun } in
  let mode =
    Pvernac.ProofMode
      { command_entry; wit_tactic_expr = Tacarg.wit_ltac; tactic_expr_entry = Pltac.tactic }
  in
  ignore (Pvernac.register_proof_mode "Classic" mode)

let lib_ref = Rocqlib.lib_ref
let is_class reference = Typeclasses.is_class (Global.env ()) reference
