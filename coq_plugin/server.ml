open Wire

type session = {
  reader : Reader.t;
  printed : bool;
  mutable lemma : Reader.lemma option;
  mutable gaps : Gaps.t array;  (** of the open proof, or else the one goal last asked about *)
  mutable search : Searching.t option;
}

let notices = ref []

let listen_to_coq () =
  for feeder = 0 to 8 do Feedback.del_feeder feeder done;
  let note ({ contents; _ } : Feedback.feedback) =
    match Compat.message contents with
    | Some ((Info | Notice), text) ->
      notices := text :: CList.firstn (min 20 (List.length !notices)) !notices
    | _ -> ()
  in
  ignore (Feedback.add_feeder note)

let open_proof state = List.hd (Compat.open_proofs state)

let start_search session index state proof goals =
  let search =
    Searching.start ?section:(Compat.declared_variables state) (Lazy.from_fun index) proof goals
  in
  session.search <- Some search;
  Runner.summary (Searching.runner search) 0

let describe_goal session state (sigma, goal) =
  Outline.refresh ();
  let proof = open_proof state and env, conclusion = Compat.goal sigma goal in
  session.gaps <- [| { state; proof = Compat.with_evars proof sigma; goal } |];
  let lemma = String (Names.Id.to_string (Proof.data proof).name) in
  let previous =
    Option.cata (fun text -> String text) Null (Reader.maker session.reader sigma goal)
  in
  let table = Describe.table ~printed:session.printed in
  Object (("lemma", lemma) :: ("previous", previous) :: Searching.describe table
    (sigma, env, conclusion))

let describe_lemma { reader; _ } (lemma : Reader.lemma) =
  Object
    [ ("name", String (Names.Id.to_string lemma.name));
      ("path", String lemma.path);
      ("line", Int (Source.line (Reader.source reader) lemma.statement));
      ("statement", Int lemma.statement);
      ("body", Int lemma.body);
      ("ltac1", Bool (Option.cata Compat.is_ltac1 false (Reader.mode reader))) ]

let answer session request =
  let { reader; _ } = session and int = int_of_string in
  let search () = Option.get session.search in
  let leave_search () =
    if Option.has_some session.search then Compat.restore (Reader.state reader);
    session.search <- None
  in
  let check script seconds own inspect =
    let lemma = Option.get session.lemma
    and seconds = float_of_string seconds and own = bool_of_string own in
    Searching.verdict
      (Runner.check reader lemma script ~own ~inspect:(fun () -> inspect lemma) ~seconds)
  in
  match request with
  | [ "finish" ] -> leave_search (); Reader.finish reader; Null
  | [ "next" ] ->
    leave_search ();
    session.lemma <- Reader.next_lemma reader;
    Option.cata (describe_lemma session) Null session.lemma
  | [ "admit"; offset ] -> leave_search (); Reader.admit reader (int offset); Null
  | [ "goal_at"; start; stop ] ->
    let found = Reader.goal_at reader (int start, int stop) in
    Option.cata (describe_goal session (Reader.state reader)) Null found
  | [ "pose"; term ] ->
    Compat.restore (Reader.state reader);
    let state = Compat.interpret (Reader.state reader) (Compat.goal_sentence term) in
    let { Proof.sigma; goals; _ } = Proof.data (open_proof state) in
    describe_goal session state (sigma, List.hd goals)
  | [ "gaps"; text ] ->
    let gaps, places = Gaps.find reader text in
    session.gaps <- gaps;
    places
  | [ "search" ] ->
    leave_search ();
    let proof = open_proof (Reader.state reader) in
    start_search session Premises.index (Reader.state reader) proof (Proof.data proof).goals
  | [ "search"; gap ] ->
    let { Gaps.state; proof; goal } = session.gaps.(int gap) in
    Compat.restore state;
    start_search session Premises.kept_index state proof [ goal ]
  | [ "rehearse" ] ->
    let runner = Searching.runner (search ()) in
    let step ((step : Recorder.step), parent) =
      let tactic = fst (Source.excerpt (Reader.source reader) step.span) in
      List [ Runner.summary runner (Runner.adopt runner step.sigma step.goal); String tactic;
        Int parent ]
    in
    list step (Reader.rehearse reader)
  | [ "index" ] -> ignore (Premises.index ()); Null
  | [ "check"; script; seconds; own ] -> check script seconds own (fun _ -> Null)
  | [ "assumptions"; script; seconds; own ] ->
    check script seconds own (fun lemma ->
        list (fun axiom -> String (Describe.full_name axiom)) (Compat.assumptions lemma.name))
  | [ "notices" ] ->
    let said = List.rev !notices in
    notices := [];
    list (fun text -> String (Pp.string_of_ppcmds text)) said
  | _ -> Searching.answer (search ()) request

let serve () =
  let wire = take_over () in
  listen_to_coq ();
  let reply f =
    let error line text = Object [ ("error", String text); ("line", line) ] in
    send wire
      (try Object [ ("reply", f ()) ] with
       | Reader.Refused (line, text) -> error (Int line) text
       | e -> error Null (Reader.message e))
  in
  match receive wire with
  | [ "open"; file; printed ] ->
    let printed = bool_of_string printed in
    let session =
      { reader = Reader.start ~printed file (send wire); printed; lemma = None; gaps = [||];
        search = None }
    in
    reply (fun () -> Null);
    while true do
      let request = receive wire in
      reply (fun () -> answer session request)
    done
  | _ -> invalid_arg "the first request must open a file"

let () =
  Compat.declare_command "TacticianStoreServe" (fun () -> try serve () with End_of_file -> exit 0)
