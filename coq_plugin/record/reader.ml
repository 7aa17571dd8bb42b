exception Refused of int * Error_info.t

type detail = Printed | Features | Signatures | Nothing

type lemma = {
  name : Names.Id.t;
  names : Names.Id.t list;
  form : Compat.form;
  path : string;
  statement : int;
  body : int;
  keyword : (int * int) option;
}

(* Coq declares a lemma in the state that its statement left, after the commands of its proof. *)
type outside = {
  base : Compat.state;
  env : Environ.env;  (** of [base] *)
  commands : Compat.sentence list;  (** newest first *)
}

type attempt = {
  lemma : lemma;
  mode : Compat.mode;
  steps : Recorder.step list;  (** newest first *)
  stated : int;  (** the byte after the statement *)
  at_body : Compat.state * Compat.mode;
  context : Digest.t;
      (** of the statement and all that it can depend on: the file's setting, the sentences before
          it, and of each plain, opaque proof among those only the variables that it takes *)
  is_plain : bool;  (** whether it makes one monomorphic constant, and so far has no other effect *)
  outside : outside;
}

(* Everything that a sentence can change, and so [Undo] must bring back. *)
type moment = {
  state : Compat.state;
  attempts : attempt list;
  cause : Compat.sentence option;
  digest : Digest.t;
  definitions : Definitions.t;
}

type t = {
  mutable source : Source.t;
  detail : detail;
  emit : Wire.json -> unit;
  trusted : bool;
  patience : float option;
  mutable remembers : bool;
  inherited : moment list;  (** of a branch: those that it did not make *)
  mutable input : Compat.input;
  mutable ahead : Compat.sentence option Lazy.t option;
  mutable offset : int;
  mutable now : moment;
  mutable past : moment list;
}

(* Past states are costly to hold, and few files go back to one. *)
let goes_back text =
  let mentions what = CString.string_contains ~where:text ~what in
  List.exists mentions [ "Undo"; "Restart"; "Reset"; "Back"; "Abort" ]

let over source ~remembers detail emit now =
  let input = Compat.input (Source.text source) in
  {
    source;
    detail;
    emit;
    trusted = false;
    patience = None;
    remembers;
    inherited = [];
    input;
    ahead = None;
    offset = 0;
    now;
    past = [];
  }

let start detail ~setting ~trusted ?patience source emit =
  let state = Compat.current_state () and digest = Digest.string setting in
  let now = { state; attempts = []; cause = None; digest; definitions = Definitions.empty } in
  {
    (over source ~remembers:(goes_back (Source.text source)) detail emit now) with
    trusted;
    patience;
  }

type position = moment * moment list * int

let position reader = (reader.now, reader.past, reader.offset)

let branch_at (now, past, _) text =
  {
    (over (Source.of_text text) ~remembers:true Nothing ignore now) with
    past;
    inherited = now :: past;
  }

let branch reader = branch_at (position reader)
let open_attempt reader = List.nth_opt reader.now.attempts 0
let offset reader = reader.offset
let open_lemma reader = match reader.now.attempts with top :: _ -> Some top.lemma | [] -> None
let source reader = reader.source
let state reader = reader.now.state
let definitions reader = reader.now.definitions
let mode reader = match reader.now.attempts with top :: _ -> Some top.mode | [] -> None
let depth_of moment = List.length moment.attempts
let depth reader = depth_of reader.now
let fail reader offset error = raise (Refused (Source.line reader.source offset, error))
let refuse ?kind reader offset text = fail reader offset (Error_info.own ?kind text)

let located reader (start, stop) f =
  try f () with
  | (Refused _ | Sys.Break) as e -> raise e
  | e ->
      let e, info = Exninfo.capture e in
      let span = Error_info.span_within (start, stop) info in
      fail reader (Option.cata fst start span) (Error_info.of_exn ?span e)

let telling_warnings reader work =
  if reader.detail <> Signatures || reader.inherited != [] then work ()
  else
    let result, warnings = Heard.warnings work in
    let tell text =
      let warning = Error_info.to_json (Error_info.of_message text) in
      reader.emit (Object [ ("warning", warning); ("after", Int reader.offset) ])
    in
    List.iter tell warnings;
    result

let peek reader =
  let parse () =
    telling_warnings reader @@ fun () ->
    located reader (reader.offset, max_int) @@ fun () ->
    Compat.parse (state reader) (mode reader) reader.input
  in
  if Option.is_empty reader.ahead then reader.ahead <- Some (Lazy.from_fun parse);
  Lazy.force (Option.get reader.ahead)

let records reader = reader.detail = Printed || reader.detail = Features
let text reader span = Source.unix_text reader.source span

let report reader { lemma; mode; steps; _ } proof (ending : Compat.ending) =
  let left_out reason = [ ("left_out", Wire.String reason) ] in
  let content =
    match ending with
    | Admitted -> left_out "admitted"
    | Abort -> left_out "aborted"
    | _ when steps == [] ->
        left_out (if Compat.mode_name mode = "Classic" then "no tactics" else "ltac2")
    | _ ->
        let printed = reader.detail = Printed and sigma = (Proof.data proof).sigma in
        ("ending", Wire.String (if ending = Defined then "Defined" else "Qed"))
        :: Recorder.describe ~printed reader.source sigma (List.rev steps)
  in
  let name = Names.Id.to_string lemma.name and line = Source.line reader.source lemma.statement in
  Wire.
    [
      ("proof", String name);
      ("path", String lemma.path);
      ("line", Int line);
      ("at", Int lemma.statement);
    ]
  @ content

(* What a later reading needs in order to skip a proof, and people to read it. *)
let report_text reader { lemma; stated; context; _ } ~stop ~variables ~may_skip =
  Wire.
    [
      ("statement", String (text reader (lemma.statement, stated)));
      ("source", String (text reader (stated, stop)));
      ("variables", Option.cata (list (fun name -> String name)) Null variables);
      ("context", if may_skip then String (Digest.to_hex context) else Null);
    ]

let go_back reader (kind : Compat.kind) =
  let cause test moment = Option.cata test false moment.cause in
  let rec undo counts n = function
    | moment :: earlier when n > 0 -> undo counts (if counts moment then n - 1 else n) earlier
    | moments -> moments
  in
  let rec until found = function
    | _ :: earlier as all when not (found all) -> until found earlier
    | all -> all
  in
  let moments = reader.now :: reader.past in
  let defines name = cause (fun s -> List.exists (Names.Id.equal name) (Compat.defined_names s)) in
  let target =
    match kind with
    | Undo n -> undo (cause Compat.is_proof_step) n moments
    | Back n -> undo (fun _ -> true) n moments
    | Undo_to n ->
        let opening = function _ :: before :: _ -> depth_of before < depth reader | _ -> false in
        let inside = List.length moments - List.length (until opening moments) in
        undo (fun _ -> true) (inside - n) moments
    | Reset (Some name) when List.exists (defines name) moments -> undo (defines name) 1 moments
    | Reset None -> [ CList.last moments ]
    | Abort_all -> until (fun all -> depth_of (List.hd all) = 0) moments
    | _ -> moments
  in
  match target with
  | [] -> CErrors.user_err (Pp.str "Cannot undo.")
  | moment :: earlier ->
      reader.now <- moment;
      reader.past <- earlier;
      Compat.restore moment.state

let kind_of sentence : Compat.kind =
  if Compat.is_trial sentence then Other else Compat.kind sentence

let is_plain_step sentence =
  match Compat.kind sentence with
  | Tactic | Structure -> not (Compat.is_controlled sentence)
  | _ -> false

let interpret ?(from = Fun.id) reader sentence =
  let run () =
    located reader (Compat.span sentence) (fun () ->
        Compat.interpret (from (state reader)) sentence)
  in
  match reader.patience with
  | Some seconds when Compat.kind sentence == Tactic -> (
      match Deadline.within seconds run with
      | Done state -> state
      | Failed e -> raise e
      | Late ->
          refuse ~kind:Late reader
            (fst (Compat.span sentence))
            (Printf.sprintf "It did not end within %g s." seconds))
  | _ -> run ()

let attempt reader sentence = ignore (interpret reader sentence)
let outside_at base = { base; env = Global.env (); commands = [] }

let opened reader sentence state digest (proof : Proof.t) =
  let statement, body = Compat.span sentence and name = (Proof.data proof).name in
  let path = String.concat "." (Compat.open_modules ()) in
  let names = CList.uniquize (name :: Compat.defined_names sentence) in
  let lemma = { name; names; form = Compat.form sentence; path; statement; body; keyword = None } in
  let is_plain =
    depth reader = 0 && Compat.states_one_constant sentence && not (Compat.is_polymorphic proof)
  in
  let mode = Compat.default_mode () in
  let at_body = (state, mode) and outside = outside_at state in
  { lemma; mode; steps = []; stated = body; at_body; context = digest; is_plain; outside }

(* [Proof] and [Proof Mode] belong to the statement if they follow it at once. *)
let continued reader sentence (kind : Compat.kind) state proof top =
  let opening top keyword =
    if top.lemma.body <> reader.offset || reader.detail = Nothing then top
    else
      {
        top with
        lemma = { top.lemma with body = snd (Compat.span sentence); keyword };
        at_body = (state, top.mode);
      }
  in
  match kind with
  | Tactic when records reader ->
      { top with steps = List.rev_append (List.rev (Recorder.harvest proof)) top.steps }
  | Proof_keyword -> opening top (Some (Compat.span sentence))
  | Mode mode -> opening { top with mode } top.lemma.keyword
  | Other when Compat.has_effect sentence ->
      let outside = { top.outside with commands = sentence :: top.outside.commands } in
      { top with is_plain = false; outside }
  | _ -> top

let admitted =
  lazy (Option.get (Compat.parse (Compat.current_state ()) None (Compat.input "Admitted.")))

(* Where Coq has accepted the file before, the kernel need not check an opaque proof again. *)
let is_checked_already reader sentence =
  reader.trusted
  && Option.is_empty (Compat.saved_name sentence)
  && (Sections.variables () = [] || Compat.flag [ "Keep"; "Admitted"; "Variables" ])

(* Tactics such as [abstract] put nameless constants in the environment. An ending that finds them
   there neither names them nor takes them out. *)
let without_private_constants { base; commands; _ } state =
  Compat.with_proofs_of state (List.fold_left Compat.interpret base (List.rev commands))

let close reader sentence (ending : Compat.ending) top digest =
  let proof = List.hd (Compat.open_proofs (state reader))
  and { lemma; is_plain; context; _ } = top in
  let steps = if records reader then report reader top proof ending else [] in
  let state =
    if ending <> Admitted && Global.env () != top.outside.env then
      interpret ~from:(without_private_constants top.outside) reader sentence
    else if ending = Qed && is_plain && Proof.is_done proof && is_checked_already reader sentence
    then interpret reader (Lazy.force admitted)
    else interpret reader sentence
  in
  let variables = Sections.taken lemma.name and stop = snd (Compat.span sentence) in
  let is_opaque = is_plain && (ending = Qed || ending = Admitted) && Option.has_some variables in
  if List.mem_assoc "steps" steps then
    reader.emit (Object (steps @ report_text reader top ~stop ~variables ~may_skip:is_opaque))
  else if records reader then reader.emit (Object steps)
  else if reader.detail = Signatures then
    reader.emit (Object [ ("closed", Int lemma.statement); ("as", Sections.signature lemma.name) ]);
  ( state,
    if is_opaque then Digest.string (String.concat " " (context :: Option.get variables))
    else digest )

let keeps_definitions reader = reader.detail = Printed || reader.detail = Signatures

let ends_block text =
  CString.is_prefix "End" text && String.length text > 3 && String.contains " \t\n(" text.[3]

let advance reader sentence (kind : Compat.kind) =
  let before = reader.now and written = text reader (Compat.span sentence) in
  let digest = Digest.string (before.digest ^ written) in
  let line () = Source.line reader.source (fst (Compat.span sentence)) in
  let definitions =
    if keeps_definitions reader && ends_block written then
      Definitions.before_end before.definitions ~line:(line ())
    else before.definitions
  in
  if depth reader > 0 && Compat.opens_proof sentence && not (Compat.allows_nesting ()) then
    refuse reader
      (fst (Compat.span sentence))
      "Nested proofs are not allowed. The proof above lacks its Qed, Defined or Admitted.";
  let (state, digest), others =
    match (kind, before.attempts) with
    | Closing ending, top :: others -> (close reader sentence ending top digest, others)
    | Mode _, all -> ((before.state, digest), all)
    | _, all ->
        ( ( interpret reader
              (if records reader then fst (Recorder.instrument reader.source sentence) else sentence),
            digest ),
          all )
  in
  let proofs = Compat.open_proofs state in
  let attempts =
    match (kind, others, proofs) with
    | _, _, proof :: outer when List.length outer = List.length others ->
        opened reader sentence state digest proof
        :: List.map (fun around -> { around with is_plain = false }) others
    | Closing _, _, _ -> List.map (fun around -> { around with outside = outside_at state }) others
    | _, top :: outer, proof :: _ when List.length proofs = List.length others ->
        continued reader sentence kind state proof top :: outer
    | _ -> CList.lastn (min (List.length proofs) (List.length others)) others
  in
  let definitions =
    if keeps_definitions reader && kind == Other && not (Compat.is_trial sentence) then
      Definitions.add definitions ~line:(line ()) ~text:written (Compat.defined_names sentence)
    else definitions
  in
  if reader.remembers then reader.past <- before :: reader.past;
  reader.now <- { state; attempts; cause = Some sentence; digest; definitions }

let obey reader sentence =
  match kind_of sentence with
  | (Undo _ | Undo_to _ | Back _ | Reset _) as kind ->
      located reader (Compat.span sentence) (fun () -> go_back reader kind)
  | Abort_all ->
      let abandoned attempt proof = reader.emit (Object (report reader attempt proof Abort)) in
      if records reader then
        List.iter2 abandoned reader.now.attempts (Compat.open_proofs (state reader));
      go_back reader Abort_all
  | kind -> advance reader sentence kind

(* A sentence that Coq refuses stays ahead, and the reader stays as it was. *)
let run reader sentence =
  (try telling_warnings reader (fun () -> obey reader sentence)
   with Refused _ as e ->
     Compat.restore (state reader);
     raise e);
  reader.ahead <- None;
  reader.offset <- snd (Compat.span sentence)

let rec read_all ?(vet = ignore) reader =
  match peek reader with
  | None -> ()
  | Some sentence ->
      vet sentence;
      run reader sentence;
      read_all ~vet reader

let history reader =
  let rec since_start later = function
    | ({ cause = Some sentence; state; attempts; _ } as moment) :: earlier
      when not (List.memq moment reader.inherited) ->
        since_start ((sentence, state, Some (List.hd attempts).mode) :: later) earlier
    | _ -> later
  in
  since_start [] (reader.now :: reader.past)

let adopt reader branch = reader.now <- { branch.now with cause = reader.now.cause }
let map_state reader f = reader.now <- { reader.now with state = f (state reader) }

let insert reader text =
  let branch =
    {
      (branch reader text) with
      detail = (if records reader then Nothing else reader.detail);
      emit = reader.emit;
    }
  in
  (match (records reader, open_attempt reader, Compat.open_proofs (state reader)) with
  | true, Some top, proof :: _ -> reader.emit (Object (report reader top proof Admitted))
  | _ -> ());
  (try read_all branch
   with Refused (_, error) -> fail reader reader.offset { error with span = None });
  adopt reader branch

let move reader ?ahead_of offset =
  reader.input <- Compat.input_at ?ahead_of (Source.text reader.source) offset;
  reader.ahead <- None;
  reader.offset <- offset

let seek reader offset =
  let is_sound = Option.cata Lazy.is_val true reader.ahead in
  move reader ?ahead_of:(if is_sound then Some reader.input else None) offset

let return_to reader (now, past, offset) =
  reader.now <- now;
  reader.past <- past;
  Compat.restore now.state;
  move reader offset

let copy_at reader position emit =
  let copy = { reader with emit } in
  return_to copy position;
  copy

let hasty reader = copy_at { reader with detail = Nothing; trusted = true } (position reader) ignore

let replace_source reader source =
  let can_go_on = reader.remembers || not (goes_back (Source.text source)) in
  reader.source <- source;
  reader.remembers <- reader.remembers || not can_go_on;
  can_go_on

let rec read_to_ending reader =
  match peek reader with
  | Some sentence when match kind_of sentence with Closing _ -> false | _ -> depth reader > 0 ->
      run reader sentence;
      read_to_ending reader
  | _ -> ()

let finish reader =
  read_all reader;
  match open_lemma reader with
  | Some { name; statement; _ } ->
      refuse reader statement
        ("The proof of " ^ Names.Id.to_string name ^ " never ends. End it with Qed or Admitted.")
  | None ->
      if Compat.has_open_block () then
        refuse reader reader.offset "A section or module is still open. Close it with End.";
      located reader (reader.offset, reader.offset) (fun () ->
          Compat.check_obligations (state reader))

let rehearse reader =
  read_to_ending reader;
  match (reader.now.attempts, Compat.open_proofs (state reader)) with
  | top :: _, proof :: _ ->
      let steps = List.rev top.steps in
      let goals = List.map (fun (step : Recorder.step) -> step.goal) steps in
      List.combine steps
        (Array.to_list (Recorder.parents (Proof.data proof).sigma (Array.of_list goals)))
  | _ -> []

let maker reader sigma goal =
  let earlier = match reader.now.attempts with top :: _ -> top.steps | [] -> [] in
  Recorder.maker sigma goal earlier
  |> Option.map (fun (step : Recorder.step) -> fst (Source.excerpt reader.source step.span))
