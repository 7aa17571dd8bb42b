open Request

type session = {
  visit : Visit.t;
  reader : Reader.t;
  printed : bool;
  mutable found : Gaps.t option;  (** the gaps of the open proof, or the goal last asked about *)
  mutable gaps : Gaps.t option;  (** all of those, whichever are [found] *)
  searches : Searches.t;
  mutable stepping : Stepping.t option;
}

let notices = ref []
let assisted = ref None
let assistant () = !assisted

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

let stepping session =
  Searches.leave session.searches;
  Option.get session.stepping

let describe_goal session state (sigma, goal) =
  Outline.refresh ();
  let proof = open_proof state and env, conclusion = Compat.goal sigma goal in
  session.found <- Some { state; proof = Compat.with_evars proof sigma; goals = [ goal ] };
  let previous = Reader.maker session.reader sigma goal in
  Wire.Object
    ([
       ("lemma", Wire.String (Names.Id.to_string (Proof.data proof).name));
       ("previous", Option.cata (fun text -> Wire.String text) Null previous);
       ("mode", Replies.mode session.reader);
     ]
    @ Searching.describe (Describe.table ~printed:session.printed) (sigma, env, conclusion))

(* A request that reads the file ends every search. *)
let reading name fields =
  handler name
    (let+ run = fields in
     fun session ->
       if Searches.clear session.searches then Compat.restore (Reader.state session.reader);
       session.stepping <- None;
       run session)

let moving name fields =
  reading name
    (let+ move = fields in
     fun session ->
       move session;
       Wire.Null)

let stored =
  let+ context = field "context" string
  and+ length = field "length" int
  and+ digest = field "digest" string
  and+ variables = field "variables" (list string) in
  Skipping.{ context; length; digest; variables }

let of_the_file =
  [
    moving "finish"
      (let+ () = no_fields in
       fun session -> Reader.finish session.reader);
    reading "recheck"
      (let+ () = no_fields in
       fun session -> Rechecking.read_all session.reader);
    reading "definitions"
      (let+ () = no_fields in
       fun { reader; _ } ->
         Compat.restore (Reader.state reader);
         Definitions.to_json (Reader.definitions reader));
    reading "exports"
      (let+ () = no_fields in
       fun { reader; _ } ->
         Compat.restore (Reader.state reader);
         Exports.to_json ());
    reading "digests"
      (let+ () = no_fields in
       fun { reader; _ } ->
         Compat.restore (Reader.state reader);
         Definitions.digests (Reader.definitions reader));
    moving "save"
      (let+ path = field "path" string in
       fun _ -> Compat.save_library path);
    moving "know"
      (let+ proofs = field "proofs" (list (record stored)) in
       fun session -> Skipping.know (Visit.skipping session.visit) proofs);
    reading "return"
      (let+ text = field "text" string
       and+ at = field "at" int
       and+ outside = field "outside" bool in
       fun session ->
         let source = Source.of_text text and before = Reader.open_lemma session.reader in
         let is_edited = Source.text source <> Source.text (Reader.source session.reader) in
         Visit.return session.visit source ~at ~outside;
         let place = Option.map (fun (lemma : Reader.lemma) -> lemma.statement) in
         if is_edited && (before = None || place before <> place (Reader.open_lemma session.reader))
         then Premises.forget_own ();
         Wire.Int (Reader.offset session.reader));
    reading "next"
      (let+ skip_before = field "skip_before" int in
       fun { visit; reader; _ } ->
         Option.cata (fun _ -> Replies.lemma reader) Null (Visit.next_lemma visit ~skip_before));
    reading "where"
      (let+ () = no_fields in
       fun { reader; _ } ->
         let lemma = Option.cata (fun _ -> Replies.lemma reader) Null (Reader.open_lemma reader) in
         Wire.Object [ ("offset", Int (Reader.offset reader)); ("lemma", lemma) ]);
    moving "pass_over"
      (let+ names = field "variables" (optional (list string)) in
       fun session -> Visit.pass_over session.visit (Option.map (List.map Names.Id.of_string) names));
    moving "retake"
      (let+ statement = field "statement" int in
       fun session -> Visit.retake session.visit statement);
    reading "goal_at"
      (let+ start = field "start" int and+ stop = field "stop" int in
       fun session ->
         let found = Visit.goal_at session.visit (start, stop) in
         Option.cata (describe_goal session (Reader.state session.reader)) Null found);
    reading "goal_deferring"
      (let+ start = field "start" int
       and+ stop = field "stop" int
       and+ opens = field "opens" (list int)
       and+ ends = field "ends" (list int) in
       fun session ->
         let found = Visit.goal_at ~closed:(List.combine opens ends) session.visit (start, stop) in
         Option.cata (describe_goal session (Reader.state session.reader)) Null found);
    moving "record_deferred"
      (let+ seconds = field "seconds" float in
       fun session -> Visit.record_deferred session.visit ~seconds);
    reading "pose"
      (let+ term = field "term" string in
       fun session ->
         Compat.restore (Reader.state session.reader);
         let state = Compat.interpret (Reader.state session.reader) (Compat.goal_sentence term) in
         let { Proof.sigma; goals; _ } = Proof.data (open_proof state) in
         describe_goal session state (sigma, List.hd goals));
    reading "gaps"
      (let+ text = field "text" string in
       fun session ->
         let gaps, places = Gaps.find session.reader text in
         session.found <- Some gaps;
         session.gaps <- Some gaps;
         places);
  ]

let start_search session ~found ~dropped =
  let { Gaps.state; proof; goals } =
    if found then Option.get session.found
    else
      let state = Reader.state session.reader in
      { state; proof = open_proof state; goals = (Proof.data (open_proof state)).goals }
  in
  Searches.leave session.searches;
  Searches.add session.searches ~dropped state (fun () ->
      Searching.start ~strict:false (Lazy.from_fun Premises.index) state proof goals)

let rehearse reader runner =
  let step ((step : Recorder.step), parent) =
    let node = Runner.adopt runner step.sigma step.goal in
    let tactic = fst (Source.excerpt (Reader.source reader) step.span) in
    Wire.Object
      [
        ("group", Searching.summary runner node); ("tactic", String tactic); ("parent", Int parent);
      ]
  in
  Wire.list step (Reader.rehearse reader)

let script =
  let+ script = field "script" string
  and+ seconds = field "seconds" float
  and+ audit = field "audit" bool
  and+ commands = field "commands" int
  and+ endings = field "endings" (list string) in
  fun { reader; visit; searches; _ } barred allowed ->
    let audit = if audit then Some (Skipping.through (Visit.skipping visit)) else None in
    Searches.leave searches;
    Checking.to_json
      (Checking.of_script reader ?barred ?allowed ~commands ~endings ?audit ~seconds script)

let of_the_lemma =
  [
    handler "search"
      (let+ found = field "found" bool and+ dropped = field "dropped" (list int) in
       start_search ~found ~dropped);
    handler "begin"
      (let+ () = no_fields in
       fun session ->
         let stepping, first = Stepping.start session.reader in
         session.stepping <- Some stepping;
         first);
    handler "single_out"
      (let+ state = field "state" int and+ position = field "goal" int in
       fun session ->
         let found = Stepper.goals (Stepping.stepper (stepping session)) state in
         session.found <- Some { found with goals = [ List.nth found.goals position ] };
         Wire.Null);
    handler "choose_gaps"
      (let+ positions = field "goals" (list int) in
       fun session ->
         let gaps = Option.get session.gaps in
         session.found <- Some { gaps with goals = List.map (List.nth gaps.goals) positions };
         Wire.Null);
    handler "look_at_gap"
      (let+ position = field "goal" int in
       fun session ->
         Searches.leave session.searches;
         Stepping.look (Describe.table ~printed:true) (Option.get session.gaps) position);
    handler "index"
      (let+ () = no_fields in
       fun _ ->
         Clauses.prepare (Premises.index ());
         Wire.Null);
    handler "check_own"
      (let+ check = script in
       fun session -> check session None None);
  ]

let of_a_search =
  let with_runner f =
    let+ () = no_fields in
    fun (session, search) -> f session.reader (Searching.runner search)
  in
  [
    handler "nature" (with_runner Replies.nature);
    handler "rehearse" (with_runner rehearse);
    handler "check_script"
      (let+ check = script in
       fun (session, search) ->
         check session (Some (Runner.barred (Searching.runner search))) (Searching.allowed search));
    handler "notices"
      (let+ () = no_fields in
       fun _ ->
         let said = List.rev !notices in
         notices := [];
         Wire.list (fun text -> Wire.String (Pp.string_of_ppcmds text)) said);
  ]

let opening wire =
  let+ text = field "text" string
  and+ detail = field "detail" string
  and+ setting = field "setting" string
  and+ trusted = field "trusted" bool
  and+ patience = field "patience" (optional float)
  and+ assists = field "assists" bool in
  fun session ->
    let detail : Reader.detail =
      List.assoc detail
        Reader.[ ("printed", Printed); ("features", Features); ("signatures", Signatures) ]
    in
    let reader =
      Reader.start detail ~setting ~trusted ?patience (Source.of_text text) (Wire.send wire)
    in
    if assists then assisted := Some (wire, reader);
    let visit = Visit.start reader (Wire.send wire) in
    let printed = detail = Printed in
    let searches = Searches.create () in
    session := Some { visit; reader; printed; found = None; gaps = None; searches; stepping = None };
    Wire.Null

let reply wire request f =
  let error line info = Wire.Object [ ("error", Error_info.to_json info); ("line", line) ] in
  let message =
    try Wire.Object [ ("reply", f ()) ] with
    | Reader.Refused (line, info) -> error (Int line) info
    | e when Fault.is_bug e ->
        error Null (Error_info.own (Fault.explain ("answering " ^ name request) e))
    | e -> error Null (Error_info.of_exn e)
  in
  List.iter (fun text -> Wire.send wire (Object [ ("fault", String text) ])) (Fault.take ());
  Wire.send wire message

let serve () =
  let wire = Wire.take_over () and session = ref None in
  listen_to_coq ();
  Compat.run_par_as_all ();
  let searches session = session.searches in
  let once_open =
    of_the_file @ of_the_lemma
    @ List.map (Searches.of_search searches) of_a_search
    @ List.map (within searches) Searches.handlers
    @ List.map (within stepping) Stepping.handlers
  in
  let handlers =
    handler "open" (opening wire)
    :: List.map (within (fun session -> Option.get !session)) once_open
  in
  while true do
    let request = Wire.receive wire in
    reply wire request (fun () -> answer handlers session request)
  done

let () =
  Compat.declare_command "TacticianStoreServe" (fun () -> try serve () with End_of_file -> exit 0)
