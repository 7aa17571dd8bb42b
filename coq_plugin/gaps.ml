type t = { state : Compat.state; proof : Proof.t; goal : Evar.t }

let proof_of state = List.hd (Compat.open_proofs state)
let given_up state = Evd.given_up (Proof.data (proof_of state)).sigma

let find reader text =
  let input = Compat.input text and gaps = ref [] in
  let note state goals =
    List.iter (fun goal -> gaps := { state; proof = proof_of state; goal } :: !gaps) goals;
    Wire.Int (List.length goals)
  in
  let rec run state admits =
    match Compat.parse state (Reader.mode reader) input with
    | None -> (state, List.rev admits)
    | Some sentence -> (
      let next = Compat.interpret state sentence and start, stop = Compat.span sentence in
      match Evar.Set.elements (Evar.Set.diff (given_up next) (given_up state)) with
      | [] -> run next admits
      | goals -> run next (Wire.(List [ Int start; Int stop; note next goals ]) :: admits))
  in
  let restore () = Compat.restore (Reader.state reader) in
  restore ();
  let state, admits = Fun.protect ~finally:restore (fun () -> run (Reader.state reader) []) in
  let { Proof.goals; stack; sigma; _ } = Proof.data (proof_of state) in
  let around (before, after) = List.filter_map (Proofview.Unsafe.advance sigma) (before @ after) in
  let left = Wire.list (note state) (goals :: List.map around stack) in
  (Array.of_list (List.rev !gaps), Wire.(Object [ ("admits", List admits); ("open", left) ]))
