(* What Coq 8.20 and Rocq 9 have in common. Their variants know it as [Since]. *)

open Vernacexpr
open Forms
module Commands = Vernactypes
module LStream = Gramlib.LStream

let current_state = Vernacstate.freeze_full_state

let restore state =
  Vernacstate.Interp.invalidate_cache ();
  Vernacstate.unfreeze_full_state state

let interpret st sentence =
  Vernacinterp.interp ~intern:Vernacinterp.fs_intern ~verbosely:false ~st sentence

let is_tactic { ext_entry; _ } = ext_entry = "VernacSolve" || ext_entry = "VernacSolveParallel"

let kind (sentence : vernac_control) =
  match sentence.v.expr with
  | VernacSynterp (VernacExtend (name, _)) when is_tactic name || name.ext_entry = "VernacLtac2" ->
      Tactic
  | VernacSynterp (VernacProofMode name) ->
      Option.cata (fun m -> Mode m) Other (Pvernac.lookup_proof_mode name)
  | VernacSynterp _ -> Other
  | VernacSynPure expr -> (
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

let map_arguments_with ~ending map = function
  | VernacSynterp (VernacExtend (name, arguments)) when is_tactic name ->
      VernacSynterp (VernacExtend (name, List.map map arguments))
  | VernacSynPure (VernacProof (Some tactic, using)) ->
      VernacSynPure (VernacProof (Some (ending tactic), using))
  | other -> other

let pure expr = VernacSynPure expr
let default_mode = Synterp.get_default_proof_mode
let lemmas (state : Vernacstate.t) = state.interp.lemmas

let with_lemmas (state : Vernacstate.t) lemmas =
  { state with interp = { state.interp with lemmas } }

let obligations (state : Vernacstate.t) = state.interp.program
let pure_part = function VernacSynPure expr -> Some expr | VernacSynterp _ -> None
let extension = function VernacSynterp (VernacExtend (name, _)) -> Some name.ext_entry | _ -> None
let using names proof = snd (Declare.Proof.set_proof_using proof (subset names))
let subst_vars = EConstr.Vars.subst_vars

let stream_at text offset =
  Gramlib.Stream.of_string ~offset (String.sub text offset (String.length text - offset))

let universe_parameters body =
  snd (UVars.AbstractContext.size (Declareops.constant_polymorphic_context body))

let is_quotation = function Glob_term.GGenarg _ -> true | _ -> false

let new_evar context sigma typ =
  Evarutil.new_pure_evar ~relevance:EConstr.ERelevance.relevant context sigma typ

let store_field name = Evd.Store.field ("tactician-store." ^ name)
let decompose_app = EConstr.decompose_app_list

let evar_body sigma evar =
  let body (info : Evd.defined Evd.evar_info) =
    match Evd.evar_body info with Evar_defined body -> EConstr.Unsafe.to_constr body
  in
  Option.map body (Evd.find_defined sigma evar)

let other_view = function
  | Constr.Proj (field, _, record) -> Projection (ConstRef (Names.Projection.constant field), record)
  | String text -> Literal (Pstring.to_string text, [||])
  | _ -> Literal ("meta", [||])

let search env f = Search.generic_search env (Evd.from_env env) (fun name _ _ _ typ -> f name typ)
let proofs_on_disk = Library.indirect_accessor [@alert "-deprecated"]
let relevant name = EConstr.annotR name
