type t = { lemma : Reader.lemma; body : Reader.position; stop : int }

let has_fixed_variables reader =
  Sections.variables () = []
  || Compat.flag [ "Keep"; "Admitted"; "Variables" ]
     && Sections.optional (Reader.state reader) = []

let is_only_a_proof reader ({ parts; last; _ } : Extent.t) =
  let is_local (role, _) = Extent.(role <> Command && role <> Keyword) in
  Source.unix_text (Reader.source reader) last = "Qed." && List.for_all is_local parts

let read_proof reader =
  Reader.read_to_ending reader;
  Option.iter (Reader.run reader) (Reader.peek reader)

let end_with branch reader lemma stop =
  let body = Reader.position reader in
  match read_proof branch with
  | () ->
      Reader.adopt reader branch;
      Reader.seek reader stop;
      Some { lemma; body; stop }
  | exception Reader.Refused _ ->
      Compat.restore (Reader.state reader);
      None

let defer reader ~before ~closed =
  match Reader.open_attempt reader with
  | Some { lemma; is_plain = true; _ } when lemma.body = Reader.offset reader ->
      let extent = Extent.of_open_proof reader in
      let stop = snd extent.last in
      let is_inside (start, stop) = start <= lemma.statement && lemma.statement < stop in
      if stop > before || not (is_only_a_proof reader extent) then None
      else if List.exists is_inside closed && not (has_fixed_variables reader) then
        end_with (Reader.hasty reader) reader lemma stop
      else end_with (Reader.branch reader "Admitted.") reader lemma stop
  | _ -> None

let announcement { lemma; stop; _ } =
  Wire.(
    Object
      [
        ("deferred", Int lemma.statement);
        ("until", Int stop);
        ("name", String (Names.Id.to_string lemma.name));
        ("path", String lemma.path);
      ])

(* Reports are held back, since the time limit could cut one short on the wire. *)
let run reader { body; _ } () =
  let reports = ref [] in
  read_proof (Reader.copy_at reader body (fun report -> reports := report :: !reports));
  List.rev !reports

let record reader proofs ~seconds =
  let deadline = Unix.gettimeofday () +. seconds in
  let rec reports = function
    | proof :: others when Unix.gettimeofday () < deadline -> (
        match Deadline.within (deadline -. Unix.gettimeofday ()) (run reader proof) with
        | Late -> []
        (* A tactic may have caught the interruption, and gone another way. *)
        | _ when Deadline.has_fired () -> []
        | Done own -> own @ reports others
        | Failed (Reader.Refused (line, _)) ->
            Wire.(Object [ ("broken", Int proof.lemma.statement); ("line", Int line) ])
            :: reports others
        | Failed e -> raise e)
    | _ -> []
  in
  Fun.protect ~finally:(fun () -> Compat.restore (Reader.state reader)) (fun () -> reports proofs)
