type mark = {
  position : Reader.position;
  offset : int;
  horizon : int;  (** the last byte that was looked at to get here *)
  depth : int;
}

type t = {
  reader : Reader.t;
  emit : Wire.json -> unit;
  skipping : Skipping.t;
  passed : (int, Reader.position) Hashtbl.t;
  mutable deferred : (int * Deferring.t) list;  (** newest first, by their statements' bytes *)
  mutable marks : mark list;  (** newest first: outside proofs, and inside the open one *)
}

let reader visit = visit.reader
let skipping visit = visit.skipping

let here ?(horizon = 0) reader =
  let offset = Reader.offset reader in
  {
    position = Reader.position reader;
    offset;
    horizon = max horizon offset;
    depth = Reader.depth reader;
  }

let start reader emit =
  let marks = [ { (here reader) with horizon = -1 } ] in
  { reader; emit; skipping = Skipping.create (); passed = Hashtbl.create 8; deferred = []; marks }

let rec drop test = function
  | mark :: (_ :: _ as earlier) when test mark -> drop test earlier
  | marks -> marks

let mark ?(horizon = 0) visit =
  let now = here ~horizon:(max horizon (List.hd visit.marks).horizon) visit.reader in
  visit.marks <- now :: drop (fun mark -> mark.depth > now.depth) visit.marks

let common_length a b =
  let rec scan i =
    if i < String.length a && i < String.length b && a.[i] = b.[i] then scan (i + 1) else i
  in
  if String.equal a b then max_int else scan 0

let return visit source ~at ~outside =
  let reader = visit.reader in
  let same = common_length (Source.text (Reader.source reader)) (Source.text source) in
  let same = if Reader.replace_source reader source then same else 0 in
  let is_late mark = mark.offset > at || mark.horizon >= same || (outside && mark.depth > 0) in
  visit.marks <- drop is_late visit.marks;
  let { position; offset; _ } = List.hd visit.marks in
  Skipping.forget visit.skipping ~from:offset;
  visit.deferred <- List.filter (fun (statement, _) -> statement < offset) visit.deferred;
  Reader.return_to reader position

(* The first mark inside the outermost open proof. *)
let rec stated = function
  | mark :: { depth = 0; _ } :: _ -> mark
  | _ :: earlier -> stated earlier
  | [] -> invalid_arg "no proof is open"

let skip visit ~before =
  match Reader.open_attempt visit.reader with
  | Some { lemma; is_plain = true; steps = []; _ } when Reader.depth visit.reader = 1 ->
      let line = Source.line (Reader.source visit.reader) lemma.statement in
      let announce position =
        mark visit;
        visit.emit
          (Object [ ("skipped", Int position); ("at", Int lemma.statement); ("line", Int line) ])
      in
      Option.iter announce
        (Skipping.skip visit.skipping visit.reader (stated visit.marks).position ~before)
  | _ -> ()

(* Gives the lemma that the sentence opened, unless it was skipped. *)
let run visit sentence ~before =
  let opened () =
    match Reader.open_lemma visit.reader with
    | Some lemma when lemma.statement = fst (Compat.span sentence) -> Some lemma
    | _ -> None
  in
  Reader.run visit.reader sentence;
  mark visit;
  Option.bind (opened ()) @@ fun lemma ->
  Skipping.restate visit.skipping lemma.name;
  skip visit ~before;
  opened ()

(* Reads the [Proof] and [Proof Mode] sentences after a statement. One that Coq refuses is left to
   be met again as part of the proof. *)
let rec read_opening visit =
  let is_opening sentence =
    match Reader.kind_of sentence with Proof_keyword | Mode _ -> true | _ -> false
  in
  try
    match Reader.peek visit.reader with
    | Some sentence when is_opening sentence ->
        ignore (run visit sentence ~before:0);
        read_opening visit
    | _ -> ()
  with Reader.Refused _ -> ()

let next_lemma visit ~skip_before:before =
  let rec read () =
    match Reader.peek visit.reader with
    | None -> None
    | Some sentence when Option.is_empty (run visit sentence ~before) -> read ()
    | Some _ ->
        read_opening visit;
        Reader.open_lemma visit.reader
  in
  skip visit ~before;
  read ()

let pass_over visit variables =
  let reader = visit.reader in
  let { Reader.statement; _ } = Option.get (Reader.open_lemma reader) in
  let extent = Extent.of_open_proof reader in
  Hashtbl.replace visit.passed statement (Reader.position reader);
  Passing.pass_over reader extent variables;
  mark ~horizon:extent.horizon visit

let retake visit statement =
  Reader.return_to visit.reader (Hashtbl.find visit.passed statement);
  visit.marks <- drop (fun mark -> mark.offset > statement) visit.marks;
  Skipping.forget visit.skipping ~from:statement;
  mark visit

(* Whether the open proof was deferred. [kind] is that of the sentence ahead. *)
let defers visit (kind : Compat.kind) ~before ~closed =
  match (kind, Reader.open_lemma visit.reader) with
  | (Proof_keyword | Mode _), _ | _, None -> false
  | _, Some { statement; _ } ->
      let note proof =
        mark visit;
        visit.deferred <- (statement, proof) :: visit.deferred;
        visit.emit (Deferring.announcement proof)
      in
      Option.has_some (Option.map note (Deferring.defer visit.reader ~before ~closed))

let record_deferred visit ~seconds =
  List.iter visit.emit (Deferring.record visit.reader (List.map snd visit.deferred) ~seconds)

let goal_at ?closed visit (start, stop) =
  let reader = visit.reader in
  let open_goal () =
    match List.map Proof.data (Compat.open_proofs (Reader.state reader)) with
    | { sigma; goals = goal :: _; _ } :: _ -> Some (sigma, goal)
    | _ -> None
  in
  let is_deferred kind closed = defers visit kind ~before:start ~closed in
  let rec read () =
    match Reader.peek reader with
    | None -> open_goal ()
    | exception Reader.Refused (line, _) when line >= Source.line (Reader.source reader) start ->
        open_goal ()
    | Some sentence when Option.cata (is_deferred (Reader.kind_of sentence)) false closed -> read ()
    | Some sentence -> (
        let first, last = Compat.span sentence and kind = Reader.kind_of sentence in
        let marked, tactics = Recorder.instrument (Reader.source reader) sentence in
        match (kind, List.find_opt (fun at -> start <= at && at < stop) tactics) with
        | _ when first >= stop -> open_goal ()
        | Tactic, Some at -> (
            (* A tactic that names something unknown fails before its marker runs. *)
            let step =
              try Recorder.watch at (fun () -> Reader.attempt reader marked)
              with Reader.Refused _ when at = List.hd tactics -> None
            in
            Compat.restore (Reader.state reader);
            match step with Some step -> Some (step.sigma, step.goal) | None -> open_goal ())
        | (Tactic | Closing _), _ when last > start && Option.has_some (open_goal ()) ->
            open_goal ()
        | _ ->
            ignore (run visit sentence ~before:start);
            read ())
  in
  read ()
