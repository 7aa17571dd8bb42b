exception Refused of int * string

type lemma = { name : Names.Id.t; path : string; statement : int; body : int; has_keyword : bool }
type attempt = { lemma : lemma; mode : Compat.mode; steps : Recorder.step list }

(* Everything that a sentence can change, and so [Undo] must bring back. *)
type moment = { state : Compat.state; attempts : attempt list; cause : Compat.sentence option }

type t = {
  source : Source.t;
  printed : bool;
  emit : Wire.json -> unit;
  remembers : bool;
  mutable input : Compat.input;
  mutable ahead : Compat.sentence option Lazy.t option;
  mutable offset : int;
  mutable now : moment;
  mutable past : moment list;
}

let message e = Pp.string_of_ppcmds (CErrors.print e)

let start ~printed file emit =
  let source = Source.read file in
  let text = Source.text source in
  (* Past states are costly to hold, and few files go back to one. *)
  let mentions what = CString.string_contains ~where:text ~what in
  let remembers = List.exists mentions [ "Undo"; "Restart"; "Reset"; "Back"; "Abort" ] in
  let now = { state = Compat.current_state (); attempts = []; cause = None } in
  { source; printed; emit; remembers; input = Compat.input text; ahead = None; offset = 0; now;
    past = [] }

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

let report reader { lemma; mode; steps } proof ending =
  let left_out reason = [ ("left_out", Wire.String reason) ] in
  let content =
    match ending with
    | "admitted" | "aborted" -> left_out ending
    | _ when steps == [] -> left_out (if Compat.is_ltac1 mode then "no tactics" else "ltac2")
    | _ ->
      ("ending", Wire.String ending)
      :: Recorder.describe ~printed:reader.printed reader.source (Proof.data proof).sigma
        (List.rev steps)
  in
  let name = Names.Id.to_string lemma.name and line = Source.line reader.source lemma.statement in
  Wire.(Object ([ ("proof", String name); ("path", String lemma.path); ("line", Int line) ]
    @ content))

let go_back reader (kind : Compat.kind) =
  let cause test moment = Option.cata test false moment.cause in
  let rec undo counts n = function
    | moment :: earlier when n > 0 -> undo counts (if counts moment then n - 1 else n) earlier
    | moments -> moments
  in
  let rec until found =
    function _ :: earlier as all when not (found all) -> until found earlier | all -> all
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

let advance reader sentence (kind : Compat.kind) =
  let before = reader.now and start, stop = Compat.span sentence in
  let closed, others =
    match (kind, before.attempts, Compat.open_proofs before.state) with
    | Closing ending, top :: others, proof :: _ -> (Some (report reader top proof ending), others)
    | _ -> (None, before.attempts)
  in
  let state =
    match kind with
    | Mode _ -> before.state
    | _ -> Compat.interpret before.state (fst (Recorder.instrument sentence))
  in
  let proofs = Compat.open_proofs state in
  let attempts =
    match (kind, others, proofs) with
    | _, _, proof :: outer when List.length outer = List.length others ->
      let path = String.concat "." (Compat.open_modules ()) in
      let name = (Proof.data proof).name in
      let lemma = { name; path; statement = start; body = stop; has_keyword = false } in
      { lemma; mode = Compat.default_mode (); steps = [] } :: others
    | Tactic, top :: outer, proof :: _ ->
      { top with steps = List.rev_append (List.rev (Recorder.harvest proof)) top.steps } :: outer
    | Proof_keyword, top :: outer, _ ->
      { top with lemma = { top.lemma with body = stop; has_keyword = true } } :: outer
    | Mode mode, top :: outer, _ -> { top with mode } :: outer
    | _ -> CList.lastn (min (List.length proofs) (List.length others)) others
  in
  Option.iter reader.emit closed;
  if reader.remembers then reader.past <- before :: reader.past;
  reader.now <- { state; attempts; cause = Some sentence }

let kind_of sentence : Compat.kind =
  if Compat.is_trial sentence then Other else Compat.kind sentence

let run reader sentence =
  reader.ahead <- None;
  reader.offset <- snd (Compat.span sentence);
  located reader (Compat.span sentence) @@ fun () ->
  match kind_of sentence with
  | (Undo _ | Undo_to _ | Back _ | Reset _) as kind -> go_back reader kind
  | Abort_all ->
    let abandoned attempt proof = reader.emit (report reader attempt proof "aborted") in
    List.iter2 abandoned reader.now.attempts (Compat.open_proofs (state reader));
    go_back reader Abort_all
  | kind -> advance reader sentence kind

let rec next_lemma reader =
  match peek reader with
  | None -> None
  | Some sentence -> (
    run reader sentence;
    match reader.now.attempts with
    | top :: _ when top.lemma.statement = fst (Compat.span sentence) ->
      (match peek reader with
       | Some next when kind_of next == Proof_keyword -> run reader next
       | _ | (exception Refused _) -> ());
      Some (List.hd reader.now.attempts).lemma
    | _ -> next_lemma reader)

let finish reader =
  while Option.has_some (next_lemma reader) do () done;
  match reader.now.attempts with
  | { lemma; _ } :: _ ->
    refuse reader lemma.statement
      ("The proof of " ^ Names.Id.to_string lemma.name ^ " never ends. End it with Qed or Admitted.")
  | [] ->
    if Compat.has_open_block () then
      refuse reader reader.offset "A section or module is still open. Close it with End."

let rec rehearse reader =
  match (peek reader, reader.now.attempts, Compat.open_proofs (state reader)) with
  | Some sentence, _ :: _, _ when (match kind_of sentence with Closing _ -> false | _ -> true) ->
    run reader sentence;
    rehearse reader
  | _, top :: _, proof :: _ ->
    let steps = List.rev top.steps in
    let goals = List.map (fun (step : Recorder.step) -> step.goal) steps in
    List.combine steps
      (Array.to_list (Recorder.parents (Proof.data proof).sigma (Array.of_list goals)))
  | _ -> []

let admit reader offset =
  Option.iter (run reader) (Compat.parse (state reader) (mode reader) (Compat.input "Admitted."));
  let rest = String.mapi (fun i c -> if i < offset then ' ' else c) (Source.text reader.source) in
  reader.input <- Compat.input rest;
  reader.offset <- offset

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
          located reader (first, last) (fun () -> ignore (Compat.interpret (state reader) marked))
        in
        (* A tactic that names something unknown fails before its marker runs. *)
        let step =
          try Recorder.watch at interpret with Refused _ when at = List.hd tactics -> None
        in
        Compat.restore (state reader);
        match step with Some step -> Some (step.sigma, step.goal) | None -> open_goal ())
      | (Tactic | Closing _), _ when last > start && Option.has_some (open_goal ()) -> open_goal ()
      | _ -> run reader sentence; read ())
  in
  read ()

let maker reader sigma goal =
  let earlier = match reader.now.attempts with top :: _ -> top.steps | [] -> [] in
  Recorder.maker sigma goal earlier
  |> Option.map (fun (step : Recorder.step) -> fst (Source.excerpt reader.source step.span))
