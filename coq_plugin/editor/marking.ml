open Tactician_store_plugin
open Proofview.Notations

let () = Compat.announce_editor ()

(* Learning is never worth failing the user's proof for. *)
let update f sigma =
  let updated = Fault.tolerate "recording a step" (fun () -> f sigma) in
  Assistant.warn_of_faults ();
  Option.cata Proofview.Unsafe.tclEVARS (Proofview.tclUNIT ()) updated

let before_leaf =
  Compat.declare_leaf_marker @@ fun leaf ->
  Proofview.Goal.enter @@ fun focused ->
  update
    (fun sigma ->
      Journal.note leaf focused sigma
      |> Sketch.note leaf (Proofview.Goal.goal focused)
      |> Offers.enter leaf)
    (Proofview.Goal.sigma focused)

let after_sentence =
  Compat.declare_end_marker @@ fun proof ->
  Proofview.numgoals >>= fun goals ->
  Proofview.tclEVARMAP
  >>= update (fun sigma ->
          Journal.keep proof ~has_goals:(goals > 0) sigma;
          Offers.make sigma)

let () =
  Compat.rewrite_typed_tactics @@ fun tokens leaf_at tactic ->
  let marked = Recorder.mark tokens (fun place -> before_leaf (leaf_at place)) tactic in
  CAst.make ?loc:tactic.loc (Ltac_plugin.Tacexpr.TacThen (marked, after_sentence))
