open Wire

type search = { runner : Runner.t; terms : Describe.table; premises : Premises.t Lazy.t }

type session = {
  reader : Reader.t;
  printed : bool;
  mutable lemma : Reader.lemma option;
  mutable focus : (Evd.evar_map * Evar.t) option;  (** the goal last asked about *)
  mutable search : search option;
}

let notices = ref []

let listen_to_coq () =
  for feeder = 0 to 8 do Feedback.del_feeder feeder done;
  let note ({ contents; _ } : Feedback.feedback) =
    match contents with
    | Message ((Info | Notice), _, text) -> notices := text :: CList.firstn (min 20 (List.length !notices)) !notices
    | _ -> ()
  in
  ignore (Feedback.add_feeder note)

let open_proof session = List.hd (Compat.open_proofs (Reader.state session.reader))

let start_search session =
  let proof = open_proof session in
  let runner =
    match session.focus with
    | Some (sigma, goal) -> Runner.start (Compat.with_evars proof sigma) [ goal ]
    | None -> Runner.start proof (Proof.data proof).goals
  in
  session.search <- Some { runner; terms = Describe.table ~printed:false; premises = lazy (Premises.index ()) };
  runner

let describe terms (sigma, env, conclusion) =
  let state = Describe.state terms sigma env conclusion in
  [ ("state", state); ("terms", Describe.new_terms terms) ]

let describe_goal session (sigma, goal) =
  Outline.refresh ();
  session.focus <- Some (sigma, goal);
  let env, conclusion = Compat.goal sigma goal in
  let lemma = String (Names.Id.to_string (Proof.data (open_proof session)).name) in
  let previous = Option.cata (fun text -> String text) Null (Reader.maker session.reader sigma goal) in
  let table = Describe.table ~printed:session.printed in
  Object (("lemma", lemma) :: ("previous", previous) :: describe table (sigma, env, conclusion))

let describe_lemma { reader; _ } (lemma : Reader.lemma) =
  Object
    [ ("name", String (Names.Id.to_string lemma.name));
      ("path", String lemma.path);
      ("line", Int (Source.line (Reader.source reader) lemma.statement));
      ("statement", Int lemma.statement);
      ("body", Int lemma.body);
      ("ltac1", Bool (Option.cata Compat.is_ltac1 false (Reader.mode reader))) ]

(* Tries tactics, each given after its time limit, in order, until one leaves no goal or the time is up. *)
let try_tactics runner node ~total tactics =
  let began = Unix.gettimeofday () in
  let rec loop results = function
    | each :: text :: rest when Unix.gettimeofday () < began +. total -> (
      let now = Unix.gettimeofday () in
      let result = Runner.attempt runner node ~seconds:(Float.min (float_of_string each) (began +. total -. now)) text in
      let microseconds = int_of_float ((Unix.gettimeofday () -. now) *. 1e6) in
      let results = List [ result; Int microseconds ] :: results in
      match result with List [ _; List [] ] -> results | _ -> loop results rest)
    | _ -> results
  in
  List (List.rev (loop [] tactics))

(* A lead is only a guess, so a goal that defeats one source of them is no error. *)
let find_leads { runner; premises; _ } node sources =
  let goal = Lead.goal (Runner.goal runner node) and premises = Lazy.force premises in
  let from source = match Deadline.within 0.5 (fun () -> source premises goal) with Done leads -> leads | _ -> [] in
  list Lead.to_json (List.concat_map from sources)

let answer session request =
  let { reader; _ } = session and int = int_of_string and float = float_of_string in
  let search () = Option.get session.search in
  let leave_search () =
    if Option.has_some session.search then Compat.restore (Reader.state reader);
    session.search <- None
  in
  let check script seconds inspect =
    let lemma = Option.get session.lemma in
    match Runner.check reader lemma script ~inspect:(fun () -> inspect lemma) ~seconds:(float seconds) with
    | Ok value -> Object [ ("accepted", value) ]
    | Error why -> Object [ ("rejected", String why) ]
  in
  match request with
  | [ "finish" ] -> leave_search (); Reader.finish reader; Null
  | [ "next" ] ->
    leave_search ();
    session.lemma <- Reader.next_lemma reader;
    Option.cata (describe_lemma session) Null session.lemma
  | [ "admit"; offset ] -> leave_search (); Reader.admit reader (int offset); Null
  | [ "goal_at"; start; stop ] ->
    Option.cata (describe_goal session) Null (Reader.goal_at reader (int start, int stop))
  | [ "pose"; term ] ->
    Reader.pose_goal reader term;
    let { Proof.sigma; goals; _ } = Proof.data (open_proof session) in
    describe_goal session (sigma, List.hd goals)
  | [ "search" ] ->
    leave_search ();
    Runner.summary (start_search session) 0
  | [ "rehearse" ] ->
    let { runner; _ } = search () in
    let step ((step : Recorder.step), parent) =
      let tactic = fst (Source.excerpt (Reader.source reader) step.span) in
      List [ Runner.summary runner (Runner.adopt runner step.sigma step.goal); String tactic; Int parent ]
    in
    list step (Reader.rehearse reader)
  | [ "index" ] -> ignore (Premises.index ()); Null
  | "leads" :: node :: favoured ->
    find_leads (search ()) (int node) [ (fun _ -> Anatomy.leads); Retrieval.leads ~favoured ]
  | [ "finishers"; node ] -> find_leads (search ()) (int node) [ Retrieval.finishers ]
  | [ "describe"; node ] -> Object (describe (search ()).terms (Runner.goal (search ()).runner (int node)))
  | "try" :: node :: total :: tactics ->
    try_tactics (search ()).runner (int node) ~total:(float total) tactics
  | [ "check"; script; seconds ] -> check script seconds (fun _ -> Null)
  | [ "assumptions"; script; seconds ] ->
    check script seconds (fun lemma ->
        list (fun axiom -> String (Describe.full_name axiom)) (Compat.assumptions lemma.name))
  | [ "notices" ] ->
    let said = List.rev !notices in
    notices := [];
    list (fun text -> String (Pp.string_of_ppcmds text)) said
  | _ -> invalid_arg ("unknown request: " ^ String.concat " " request)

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
    let session = { reader = Reader.start ~printed file (send wire); printed; lemma = None; focus = None; search = None } in
    reply (fun () -> Null);
    while true do
      let request = receive wire in
      reply (fun () -> answer session request)
    done
  | _ -> invalid_arg "the first request must open a file"

let () = Compat.declare_command "TacticianStoreServe" (fun () -> try serve () with End_of_file -> exit 0)
