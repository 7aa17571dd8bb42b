open Wire

type session = {
  reader : Reader.t;
  printed : bool;
  extents : (int, Extent.t) Hashtbl.t;  (** by the byte of the statement *)
  passed : (int, Reader.position) Hashtbl.t;  (** where each proof was passed over, likewise *)
  mutable found : Gaps.t option;  (** the gaps of the open proof, or the goal last asked about *)
  mutable search : Searching.t option;
}

let notices = ref []

let listen_to_coq () =
  for feeder = 0 to 8 do
    Feedback.del_feeder feeder
  done;
  let note ({ contents; _ } : Feedback.feedback) =
    match Compat.message contents with
    | Some ((Info | Notice), text) ->
        notices := text :: CList.firstn (min 20 (List.length !notices)) !notices
    | _ -> ()
  in
  ignore (Feedback.add_feeder note)

let open_proof state = List.hd (Compat.open_proofs state)
let name id = String (Names.Id.to_string id)
let mode_name reader = String (Option.cata Compat.mode_name "" (Reader.mode reader))

let start_search session index { Gaps.state; proof; goals } =
  Compat.restore state;
  let search = Searching.start ~strict:false (Lazy.from_fun index) state proof goals in
  session.search <- Some search;
  Searching.opening search

let describe_goal session state (sigma, goal) =
  Outline.refresh ();
  let proof = open_proof state and env, conclusion = Compat.goal sigma goal in
  session.found <- Some { state; proof = Compat.with_evars proof sigma; goals = [ goal ] };
  let previous = Reader.maker session.reader sigma goal in
  let table = Describe.table ~printed:session.printed in
  Object
    ([
       ("lemma", name (Proof.data proof).name);
       ("previous", Option.cata (fun text -> String text) Null previous);
       ("mode", mode_name session.reader);
     ]
    @ Searching.describe table (sigma, env, conclusion))

let describe_lemma { reader; extents; _ } (lemma : Reader.lemma) =
  let extent = Extent.of_open_proof reader and source = Reader.source reader in
  Hashtbl.replace extents lemma.statement extent;
  let optional = Sections.optional (Reader.state reader) in
  let named =
    if optional == [] then Names.Id.Set.empty
    else Sections.named (snd (Source.excerpt source (lemma.body, snd extent.last)))
  in
  let span (start, stop) = List [ Int start; Int stop ] in
  Object
    ([
       ("name", name lemma.name);
       ("names", list name lemma.names);
       ("path", String lemma.path);
       ("line", Int (Source.line source lemma.statement));
       ("statement", Int lemma.statement);
       ("body", Int lemma.body);
       ("keyword", Option.cata span Null lemma.keyword);
       ("mode", mode_name reader);
       ("optional", list (fun (id, needs) -> List [ name id; Sections.to_json needs ]) optional);
       ("named", Sections.to_json named);
     ]
    @ Extent.to_json extent)

(* What the statement says of its terms, and what each goal of the search does. *)
let describe_nature reader search =
  let lemma = Option.get (Reader.open_lemma reader) and proof = open_proof (Reader.state reader) in
  let sigma = (Proof.data proof).sigma and theorem = lemma.form = Theorem in
  let statements = List.map EConstr.of_constr (Compat.statements proof) and env = Global.env () in
  let least natures = String (Nature.to_string (List.fold_left min Nature.Specified natures)) in
  let of_goal (sigma, env, conclusion) = Nature.of_type ~theorem env sigma conclusion in
  let computes = lemma.form = Function || List.exists (Nature.must_compute env sigma) statements in
  Object
    [
      ("statement", least (List.map (Nature.of_type ~theorem env sigma) statements));
      ("goals", least (List.map of_goal (Runner.goals (Searching.runner search) 0)));
      ("must_compute", Bool computes);
    ]

let rehearse reader runner =
  let step ((step : Recorder.step), parent) =
    let node = Runner.adopt runner step.sigma step.goal in
    let tactic = fst (Source.excerpt (Reader.source reader) step.span) in
    List [ Runner.summary runner node; String tactic; Int parent ]
  in
  list step (Reader.rehearse reader)

let pass_over { reader; extents; passed; _ } variables =
  let { Reader.statement; _ } = Option.get (Reader.open_lemma reader) in
  Hashtbl.replace passed statement (Reader.position reader);
  Passing.pass_over reader (Hashtbl.find extents statement) variables;
  Null

let answer session request =
  let { reader; _ } = session and int = int_of_string in
  let search () = Option.get session.search in
  let leave_search () =
    if Option.has_some session.search then Compat.restore (Reader.state reader);
    session.search <- None
  in
  (match request with
  | ("finish" | "next" | "pass" | "pass_using" | "rewind" | "gaps") :: _ -> leave_search ()
  | _ -> ());
  match request with
  | [ "finish" ] ->
      Reader.finish reader;
      Null
  | [ "next" ] -> Option.cata (describe_lemma session) Null (Reader.next_lemma reader)
  | [ "where" ] ->
      let statement (lemma : Reader.lemma) = Int lemma.statement in
      Object
        [
          ("offset", Int (Reader.offset reader));
          ("statement", Option.cata statement Null (Reader.open_lemma reader));
        ]
  | [ "pass" ] -> pass_over session None
  | "pass_using" :: names -> pass_over session (Some (List.map Names.Id.of_string names))
  | [ "rewind"; statement ] ->
      Reader.return_to reader (Hashtbl.find session.passed (int statement));
      Null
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
      session.found <- Some gaps;
      places
  | [ "search"; "lemma" ] ->
      let state = Reader.state reader in
      let proof = open_proof state in
      start_search session Premises.index { state; proof; goals = (Proof.data proof).goals }
  | [ "search"; "found" ] -> start_search session Premises.kept_index (Option.get session.found)
  | [ "nature" ] -> describe_nature reader (search ())
  | [ "rehearse" ] -> rehearse reader (Searching.runner (search ()))
  | [ "index" ] ->
      ignore (Premises.index ());
      Null
  | "check" :: script :: seconds :: audit :: commands :: endings ->
      let allowed = Option.bind session.search Searching.allowed in
      Checking.to_json
        (Checking.of_script reader ?allowed ~commands:(int commands) ~endings
           ~audit:(bool_of_string audit) ~seconds:(float_of_string seconds) script)
  | [ "notices" ] ->
      let said = List.rev !notices in
      notices := [];
      list (fun text -> String (Pp.string_of_ppcmds text)) said
  | _ -> Searching.answer (search ()) request

let reply wire request f =
  let error line text = Object [ ("error", String text); ("line", line) ] in
  let message =
    try Object [ ("reply", f ()) ] with
    | Reader.Refused (line, text) -> error (Int line) text
    | e when Fault.is_bug e -> error Null (Fault.explain ("answering " ^ List.hd request) e)
    | e -> error Null (Reader.message e)
  in
  List.iter (fun text -> send wire (Object [ ("fault", String text) ])) (Fault.take ());
  send wire message

let serve () =
  let wire = take_over () and session = ref None in
  listen_to_coq ();
  Compat.run_par_as_all ();
  let answer = function
    | [ "open"; file; detail ] ->
        let detail : Reader.detail =
          match detail with "printed" -> Printed | "features" -> Features | _ -> Signatures
        in
        let reader = Reader.start detail file (send wire) in
        let extents = Hashtbl.create 64 and passed = Hashtbl.create 8 in
        session :=
          Some { reader; printed = detail = Printed; extents; passed; found = None; search = None };
        Null
    | request -> answer (Option.get !session) request
  in
  while true do
    let request = receive wire in
    reply wire request (fun () -> answer request)
  done

let () =
  Compat.declare_command "TacticianStoreServe" (fun () -> try serve () with End_of_file -> exit 0)
