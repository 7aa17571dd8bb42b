(* Coq 8.20. *)

open Ltac_plugin
include Since
module Grammar = Pcoq

let announce = Mltop.add_known_module

let extend_commands plugin command classification =
  Vernacextend.static_vernac_extend ~plugin:(Some plugin) ~command
    ~classifier:(fun _ -> classification)
    ?entry:None

type input = Pcoq.Parsable.t

let input text = Pcoq.Parsable.make (Gramlib.Stream.of_string text)
let input_at ?ahead_of:(_ : input option) text offset = Pcoq.Parsable.make (stream_at text offset)

let parse (state : Vernacstate.t) mode input =
  Pcoq.unfreeze (Vernacstate.Synterp.parsing state.synterp);
  Pcoq.Entry.parse (Pvernac.main_entry mode) input

let map_arguments map = map_arguments_with ~ending:map map
let message = function Feedback.Message (level, _, text) -> Some (level, text) | _ -> None
let control (flag : Vernacexpr.control_flag) = flag
let monomorphic = false
let environment (_ : Evd.evar_map) = Global.env ()
let with_universes sigma = Environ.set_universes (Evd.universes sigma)
let is_evaluable env constant = Tacred.is_evaluable env (EvalConstRef constant)
let is_recursive inductive block packet = Inductiveops.mis_is_recursive (inductive, block, packet)

let assumptions_of references =
  let term = Forms.mentioning references in
  Assumptions.assumptions proofs_on_disk TransparentState.full (List.hd references) term

let is_anomaly = CErrors.is_anomaly

let run_par_as_all () =
  ComTactic.set_par_implementation (fun ~pstate ~info tactic ~abstract:_ ~with_end_tac ->
      ComTactic.solve ~pstate SelectAll ~info tactic ~with_end_tac)

let wrap_ltac_mode f =
  let parser_fun keywords stream =
    let finish = f (LStream.peek_nth keywords) stream in
    finish (Pcoq.Entry.parse_token_stream G_ltac.tactic_mode stream)
  in
  let entry = Pcoq.Entry.of_parser "recorded_tactic_command" { parser_fun } in
  ignore (Pvernac.register_proof_mode "Classic" entry)

let lib_ref = Coqlib.lib_ref
let is_class = Typeclasses.is_class
