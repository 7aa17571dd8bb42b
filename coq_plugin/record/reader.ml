exception Refused of int * string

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

type attempt = { lemma : lemma; mode : Compat.mode; steps : Recorder.step list }

(* Everything that a sentence can change, and so [Undo] must bring back. *)
type moment = { state : Compat.state; attempts : attempt list; cause : Compat.sentence option }

type t = {
  source : Source.t;
  detail : detail;
  emit : Wire.json -> unit;
  remembers : bool;
  inherited : moment list;  (** of a branch: those that it did not make *)
  mutable input : Compat.input;
  mutable ahead : Compat.sentence option Lazy.t option;
  mutable offset : int;
  mutable now : moment;
  mutable past : moment list;
}

let message e = Pp.string_of_ppcmds (CErrors.print e)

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
    remembers;
    inherited = [];
    input;
    ahead = None;
    offset = 0;
    now;
    past = [];
  }

let start detail file emit =
  let source = Source.read file in
  let now = { state = Compat.current_state (); attempts = []; cause = None } in
  over source ~remembers:(goes_back (Source.text source)) detail emit now

let branch reader text =
  let fresh = over (Source.of_text text) ~remembers:true Nothing ignore reader.now in
  { fresh with past = reader.past; inherited = reader.now :: reader.past }

let offset reader = reader.offset
let open_lemma reader = match reader.now.attempts with top :: _ -> Some top.lemma | [] -> None
let source reader = reader.source
let state reader = reader.now.state
let mode reader = match reader.now.attempts with top :: _ -> Some top.mode | [] -> None
let depth moment = List.length moment.attempts
let refuse reader offset text = raise (Refused (Source.line reader.source offset, text))

(* An error's own location is of use only within [start, stop): Ltac's may be in another file. *)
let located reader (start, stop) f =
  try f () with
  | (Refused _ | Sys.Break) as e -> raise e
  | e ->
      let e, info = Exninfo.capture e in
      let inside (loc : Loc.t) = if start <= loc.bp && loc.bp < stop then loc.bp else start in
      refuse reader (Option.cata inside start (Loc.get_loc info)) (message e)

let peek reader =
  let parse () =
    located reader (reader.offset, max_int) @@ fun () ->
    Compat.parse (state reader) (mode reader) reader.input
  in
  if Option.is_empty reader.ahead then reader.ahead <- Some (Lazy.from_fun parse);
  Lazy.force (Option.get reader.ahead)

let records reader = reader.detail = Printed || reader.detail = Features

let report reader { lemma; mode; steps } proof (ending : Compat.ending) =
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
  Wire.(
    Object ([ ("proof", String name); ("path", String lemma.path); ("line", Int line) ] @ content))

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
        let opening = function _ :: before :: _ -> depth before < depth reader.now | _ -> false in
        let inside = List.length moments - List.length (until opening moments) in
        undo (fun _ -> true) (inside - n) moments
    | Reset (Some name) when List.exists (defines name) moments -> undo (defines name) 1 moments
    | Reset None -> [ CList.last moments ]
    | Abort_all -> until (fun all -> depth (List.hd all) = 0) moments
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

let interpret reader sentence =
  if depth reader.now > 0 && Compat.opens_proof sentence && not (Compat.allows_nesting ()) then
    refuse reader
      (fst (Compat.span sentence))
      "Nested proofs are not allowed. The proof above lacks its Qed, Defined or Admitted.";
  let marked = if records reader then fst (Recorder.instrument sentence) else sentence in
  located reader (Compat.span sentence) (fun () -> Compat.interpret (state reader) marked)

let opened sentence (proof : Proof.t) =
  let statement, body = Compat.span sentence and name = (Proof.data proof).name in
  let path = String.concat "." (Compat.open_modules ()) in
  let names = CList.uniquize (name :: Compat.defined_names sentence) in
  let lemma = { name; names; form = Compat.form sentence; path; statement; body; keyword = None } in
  { lemma; mode = Compat.default_mode (); steps = [] }

let advance reader sentence (kind : Compat.kind) =
  let before = reader.now in
  let announce, others =
    match (kind, before.attempts, Compat.open_proofs before.state) with
    | Closing ending, top :: others, proof :: _ when records reader ->
        let reported = report reader top proof ending in
        ((fun () -> reader.emit reported), others)
    | Closing _, { lemma; _ } :: others, _ ->
        let signature () =
          [ ("closed", Wire.Int lemma.statement); ("as", Sections.signature lemma.name) ]
        in
        ((fun () -> if reader.detail = Signatures then reader.emit (Object (signature ()))), others)
    | _ -> (ignore, before.attempts)
  in
  let state = match kind with Mode _ -> before.state | _ -> interpret reader sentence in
  let proofs = Compat.open_proofs state in
  let attempts =
    match (kind, others, proofs) with
    | _, _, proof :: outer when List.length outer = List.length others ->
        opened sentence proof :: others
    | Tactic, top :: outer, proof :: _ when records reader ->
        { top with steps = List.rev_append (List.rev (Recorder.harvest proof)) top.steps } :: outer
    | Mode mode, top :: outer, _ -> { top with mode } :: outer
    | _ -> CList.lastn (min (List.length proofs) (List.length others)) others
  in
  announce ();
  if reader.remembers then reader.past <- before :: reader.past;
  reader.now <- { state; attempts; cause = Some sentence }

let obey reader sentence =
  match kind_of sentence with
  | (Undo _ | Undo_to _ | Back _ | Reset _) as kind ->
      located reader (Compat.span sentence) (fun () -> go_back reader kind)
  | Abort_all ->
      let abandoned attempt proof = reader.emit (report reader attempt proof Abort) in
      if records reader then
        List.iter2 abandoned reader.now.attempts (Compat.open_proofs (state reader));
      go_back reader Abort_all
  | kind -> advance reader sentence kind

(* A sentence that Coq refuses stays ahead, and the reader stays as it was. *)
let run reader sentence =
  (try obey reader sentence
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
    | ({ cause = Some sentence; state; attempts } as moment) :: earlier
      when not (List.memq moment reader.inherited) ->
        since_start ((sentence, state, Some (List.hd attempts).mode) :: later) earlier
    | _ -> later
  in
  since_start [] (reader.now :: reader.past)

let adopt reader branch = reader.now <- { branch.now with cause = reader.now.cause }
let map_state reader f = reader.now <- { reader.now with state = f (state reader) }

let insert reader text =
  let input = Compat.input text in
  let rec read () =
    Option.iter
      (fun sentence ->
        obey reader sentence;
        read ())
      (Compat.parse (state reader) (mode reader) input)
  in
  read ()

let seek reader offset =
  reader.input <- Compat.input_at (Source.text reader.source) offset;
  reader.ahead <- None;
  reader.offset <- offset

type position = moment * moment list * int

let position reader = (reader.now, reader.past, reader.offset)

let return_to reader (now, past, offset) =
  reader.now <- now;
  reader.past <- past;
  Compat.restore now.state;
  seek reader offset

(* Reads the [Proof] and [Proof Mode] sentences after a statement. One that Coq refuses is left to
   be met again as part of the proof. *)
let rec read_opening reader =
  let take sentence change =
    run reader sentence;
    let top = List.hd reader.now.attempts in
    let top = { top with lemma = change { top.lemma with body = reader.offset } } in
    reader.now <- { reader.now with attempts = top :: List.tl reader.now.attempts };
    read_opening reader
  in
  try
    match Option.map (fun sentence -> (sentence, kind_of sentence)) (peek reader) with
    | Some (sentence, Proof_keyword) ->
        take sentence (fun lemma -> { lemma with keyword = Some (Compat.span sentence) })
    | Some (sentence, Mode _) -> take sentence Fun.id
    | _ -> ()
  with Refused _ -> ()

let rec next_lemma reader =
  match peek reader with
  | None -> None
  | Some sentence -> (
      run reader sentence;
      match open_lemma reader with
      | Some lemma when lemma.statement = fst (Compat.span sentence) ->
          read_opening reader;
          open_lemma reader
      | _ -> next_lemma reader)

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

let rec rehearse reader =
  match (peek reader, reader.now.attempts, Compat.open_proofs (state reader)) with
  | Some sentence, _ :: _, _ when match kind_of sentence with Closing _ -> false | _ -> true ->
      run reader sentence;
      rehearse reader
  | _, top :: _, proof :: _ ->
      let steps = List.rev top.steps in
      let goals = List.map (fun (step : Recorder.step) -> step.goal) steps in
      List.combine steps
        (Array.to_list (Recorder.parents (Proof.data proof).sigma (Array.of_list goals)))
  | _ -> []

let goal_at reader (start, stop) =
  let open_goal () =
    match List.map Proof.data (Compat.open_proofs (state reader)) with
    | { sigma; goals = goal :: _; _ } :: _ -> Some (sigma, goal)
    | _ -> None
  in
  let rec read () =
    match peek reader with
    | None -> open_goal ()
    | exception Refused (line, _) when line >= Source.line reader.source start -> open_goal ()
    | Some sentence -> (
        let first, last = Compat.span sentence and kind = kind_of sentence in
        let marked, tactics = Recorder.instrument sentence in
        match (kind, List.find_opt (fun at -> start <= at && at < stop) tactics) with
        | _ when first >= stop -> open_goal ()
        | Tactic, Some at -> (
            let interpret () =
              located reader (first, last) (fun () ->
                  ignore (Compat.interpret (state reader) marked))
            in
            (* A tactic that names something unknown fails before its marker runs. *)
            let step =
              try Recorder.watch at interpret with Refused _ when at = List.hd tactics -> None
            in
            Compat.restore (state reader);
            match step with Some step -> Some (step.sigma, step.goal) | None -> open_goal ())
        | (Tactic | Closing _), _ when last > start && Option.has_some (open_goal ()) ->
            open_goal ()
        | _ ->
            run reader sentence;
            read ())
  in
  read ()

let maker reader sigma goal =
  let earlier = match reader.now.attempts with top :: _ -> top.steps | [] -> [] in
  Recorder.maker sigma goal earlier
  |> Option.map (fun (step : Recorder.step) -> fst (Source.excerpt reader.source step.span))
