(* [Compat]'s part on sentences and on the state of Coq between them. *)

open Names
open Vernacexpr
open Forms
open Variant

type state = Vernacstate.t
type sentence = vernac_control
type mode = Pvernac.proof_mode

let plugin = "tactician-store.plugin"
let () = announce plugin

let declare_command name action =
  let command ?loc:_ ~atts:_ () = Commands.vtdefault action in
  extend_commands plugin name Vernacextend.classify_as_sideeff
    [ TyML (false, TyTerminal (name, TyNil), command, None) ]

let parse state mode input = parse_in state (Pvernac.main_entry mode) (parsable input)

let extension expr =
  match syntactic_part expr with
  | Some (VernacExtend (name, _)) -> Some (extension_entry name)
  | _ -> None

let is_ltac1 entry = entry = "VernacSolve" || entry = "VernacSolveParallel"

let kind (sentence : sentence) =
  match (extension sentence.v.expr, syntactic_part sentence.v.expr, pure_part sentence.v.expr) with
  | Some entry, _, _ when is_ltac1 entry || entry = "VernacLtac2" -> Tactic
  | _, Some (VernacProofMode name), _ ->
      Option.cata (fun mode -> Mode mode) Other (Pvernac.lookup_proof_mode name)
  | _, _, None -> Other
  | _, _, Some expr -> (
      match expr with
      | VernacBullet _ | VernacSubproof _ | VernacEndSubproof -> Structure
      | VernacProof _ -> Proof_keyword
      | VernacEndProof Admitted -> Closing Admitted
      | VernacEndProof (Proved (Transparent, _)) -> Closing Defined
      | VernacEndProof (Proved (Opaque, _)) -> Closing Qed
      | VernacExactProof _ -> Closing Term
      | VernacAbort -> Closing Abort
      | VernacUndo n -> Undo n
      | VernacUndoTo n -> Undo_to n
      | VernacRestart -> Undo_to 0
      | VernacAbortAll -> Abort_all
      | VernacBack n -> Back n
      | VernacResetName name -> Reset (Some name.v)
      | VernacResetInitial -> Reset None
      | _ -> Other)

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
