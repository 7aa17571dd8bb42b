open Tactician_store_plugin
open Wire

let handlers state start =
  let open Request in
  handler "search"
    (let+ _ = field "found" bool and+ dropped = field "dropped" (list int) in
     fun searches -> Searches.add searches ~dropped state start)
  :: handler "proof"
       (let+ key = field "key" int in
        fun _ -> Journal.proof key)
  :: Searches.handlers

let consult what seconds hints sigma goal =
  Fault.own ("running " ^ what) @@ fun () ->
  let strings = list (fun text -> String text)
  and optional = Option.cata (fun text -> String text) Null in
  let state = Compat.current_state () and premises = Lazy.from_val (Premises.index ()) in
  let lemma, is_placed, bullets =
    match Compat.open_proofs state with
    | proof :: _ ->
        let { Proof.name; goals; _ } = Proof.data proof in
        let bullets = if goals = [ goal ] then strings (Compat.open_bullets proof) else Null in
        (Names.Id.to_string name, Guard.reaches proof sigma goal, bullets)
    | [] -> ("", false, Null)
  in
  let start () = Searching.start ~strict:true premises state (Compat.proof_over sigma) [ goal ] in
  let searches = Searches.create () in
  Searches.here searches state;
  let answer = Request.answer (handlers state start) searches in
  Deadline.apart @@ fun allowed ->
  let call =
    [
      ("call", String what);
      ("seconds", Option.cata (fun n -> Int n) Null seconds);
      ("allowed", Option.cata (fun x -> Float x) Null allowed);
      ("hints", strings (List.map Describe.short_name hints));
      ("lemma", String lemma);
      ("is_placed", Bool is_placed);
      ("mode", String (Compat.mode_name (Compat.default_mode ())));
      ("path", String (String.concat "." (Compat.open_modules ())));
      ("module", String (Compat.this_library ()));
      ("loaded", strings (Compat.loaded_libraries ()));
      ("proofs", list (fun key -> Int key) (Journal.proofs ()));
      ("previous", optional (Journal.maker sigma goal));
      ("leaf", Offers.describe sigma);
      ("bullets", bullets);
      ("program", String (Filename.basename Sys.executable_name));
    ]
  in
  let advice = Compat.without_effects (fun () -> Assistant.consult (Object call) answer) in
  Assistant.warn_of_faults ();
  advice

let lines text = Pp.(v 0 (prlist_with_sep fnl str (String.split_on_char '\n' text)))

let suggest seconds hints proof =
  match Proof.data proof with
  | _ when Option.has_some (Sys.getenv_opt "TACTICIAN_STORE_UNATTENDED") -> ()
  | { sigma; goals = goal :: _; _ } ->
      Feedback.msg_notice (lines (consult "suggest" seconds hints sigma goal).message)
  | _ -> Feedback.msg_notice (Pp.str "No goal is in focus.")

let fill seconds hints proof =
  let sigma = (Proof.data proof).sigma and given_up, left = Sketch.holes proof in
  let each what goals =
    let tell position goal =
      let env, conclusion = Compat.goal sigma goal in
      let heading =
        Printf.sprintf "%s %d of %d: %s\n" what (position + 1) (List.length goals)
          (Describe.on_one_line (Compat.print_type env sigma conclusion))
      in
      heading ^ (consult "fill" seconds hints sigma goal).message
    in
    List.mapi tell goals
  in
  if Option.is_empty (Sys.getenv_opt "TACTICIAN_STORE_UNATTENDED") then
    let admits = each "admit" given_up in
    match admits @ each "open goal" left with
    | [] -> Feedback.msg_notice (Pp.str "The proof has no hole.")
    | said -> Feedback.msg_notice (lines (String.concat "\n" said))

let synth seconds hints =
  Proofview.Goal.enter @@ fun focused ->
  (* A stored proof may call it, and a found script must not. *)
  if Deadline.is_running () then Tacticals.tclZEROMSG (Pp.str "synth does not run within a search.")
  else
    match
      consult "synth" seconds hints (Proofview.Goal.sigma focused) (Proofview.Goal.goal focused)
    with
    | { script = Some script; message; replacement } ->
        Feedback.msg_notice (lines message);
        Proofview.tclTHEN
          (Proofview.Unsafe.tclEVARS
             (Offers.add ~script replacement (Proofview.Goal.sigma focused)))
          (Ltac_plugin.Tacinterp.interp (Compat.parse_tactic script))
    | { script = None; message; _ } -> Tacticals.tclZEROMSG (lines message)

let () =
  Compat.declare_advice_command "Suggest" suggest;
  Compat.declare_advice_command "Fill" fill;
  Compat.declare_advice_tactic "synth" synth
