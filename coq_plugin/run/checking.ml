open Names

type refusal = { why : string; undeclared : Id.Set.t }

type acceptance = {
  ending : string;
  variables : Id.Set.t;
  assumptions : GlobRef.t list option;
  blemishes : (string * Blemishes.t) list;
}

type audit = GlobRef.t list -> GlobRef.t list option
type verdict = (acceptance, refusal) result

let refusal why = Error { why; undeclared = Id.Set.empty }

let within seconds f =
  match Blemishes.keeping_flags (fun () -> Deadline.within seconds f) with
  | Done verdict -> verdict
  | Late -> refusal "out of time"
  | Failed (Reader.Refused (_, error)) -> refusal error.text
  | Failed e when Fault.is_bug e -> raise e
  | Failed e -> refusal (Error_info.message e)

(* [close] has the kernel check the terms, and gives the ending that it took. *)
let judge ?barred ?allowed ?audit sigma terms blemishes close =
  let variables = Sections.used sigma terms in
  let objection = Option.bind barred (fun barred -> Barred.objection barred terms) in
  match (Option.cata (Id.Set.diff variables) Id.Set.empty allowed, objection, close ()) with
  | undeclared, _, _ when not (Id.Set.is_empty undeclared) ->
      let names = String.concat " " (List.map Id.to_string (Id.Set.elements undeclared)) in
      Error { why = "It uses section variables that it may not: " ^ names ^ "."; undeclared }
  | _, _, Error why | _, Some why, _ -> refusal why
  | _, None, Ok ending ->
      let assumptions = Option.bind audit (fun resolve -> resolve (Assumed.of_terms terms)) in
      Ok { ending; variables; assumptions; blemishes }

let of_tactic runner ?allowed ?audit ~seconds text =
  within seconds @@ fun () ->
  match Runner.solution runner text with
  | Some (sigma, term) ->
      let blemishes = List.map (fun each -> (text, each)) (Runner.blemishes runner 0 text) in
      judge ~barred:(Runner.barred runner) ?allowed ?audit sigma [ term ] blemishes (fun () ->
          Ok "")
  | None -> refusal "It leaves a goal, or the guard condition forbids it."

let is_hypothesis state name =
  let { Proof.sigma; goals; _ } = Proof.data (List.hd (Compat.open_proofs state)) in
  List.exists (fun goal -> Compat.has_variable (fst (Compat.goal sigma goal)) name) goals

(* Reads a script, and gives the blemishes of each sentence with its text. *)
let read_blemishes ~vet branch =
  let warnings = ref [] in
  let note ({ contents; _ } : Feedback.feedback) =
    match Compat.message contents with
    | Some (Warning, text) -> warnings := Pp.string_of_ppcmds text :: !warnings
    | _ -> ()
  in
  let rec read found =
    warnings := [];
    match Reader.peek branch with
    | None -> List.rev found
    | Some sentence ->
        let text = fst (Source.excerpt (Reader.source branch) (Compat.span sentence)) in
        let named = Blemishes.of_names ~is_hypothesis:(is_hypothesis (Reader.state branch)) text in
        vet sentence;
        Reader.run branch sentence;
        let is_told (warning : Blemishes.t) =
          List.exists (fun (each : Blemishes.t) -> each.text = warning.text) named
        in
        let others =
          List.filter (Fun.negate is_told) (List.rev_map Blemishes.of_warning !warnings)
        in
        read (List.rev_append (List.map (fun each -> (text, each)) (named @ others)) found)
  in
  let feeder = Feedback.add_feeder note in
  Fun.protect (fun () -> read []) ~finally:(fun () -> Feedback.del_feeder feeder)

let rec first_ending reader endings =
  let ending = List.hd endings in
  let outcome =
    match Reader.read_all (Reader.branch reader ending) with
    | () -> Ok ending
    | exception Reader.Refused (_, error) -> Error error.text
  in
  Compat.restore (Reader.state reader);
  match (outcome, List.tl endings) with
  | Error _, (_ :: _ as others) -> (
      match first_ending reader others with Ok _ as accepted -> accepted | Error _ -> outcome)
  | _ -> outcome

let of_script reader ?barred ?allowed ~commands ~endings ?audit ~seconds script =
  let spare = ref commands in
  let vet sentence =
    if not (Reader.is_plain_step sentence) then decr spare;
    if !spare < 0 then raise (Reader.Refused (0, Error_info.own "A proof may hold only tactics."))
  in
  let prove () =
    let branch = Reader.branch reader script in
    let blemishes = read_blemishes ~vet branch in
    let state = Reader.state branch in
    let proof = List.hd (Compat.open_proofs state) in
    let sigma = (Proof.data proof).sigma in
    let allowed = Option.append (Compat.declared_variables state) allowed in
    (* An open goal mentions every variable. *)
    let allowed = if Proof.is_done proof then allowed else None in
    let terms = Compat.statements proof @ Compat.proof_terms proof sigma in
    judge ?barred ?allowed ?audit sigma terms blemishes (fun () -> first_ending branch endings)
  in
  let restore () = Compat.restore (Reader.state reader) in
  restore ();
  Fun.protect (fun () -> within seconds prove) ~finally:restore

let to_json verdict =
  let open Wire in
  match verdict with
  | Error { why; undeclared } ->
      Object [ ("why", String why); ("undeclared", Sections.to_json undeclared) ]
  | Ok { ending; variables; assumptions; blemishes } ->
      (* What [abstract] has proved was private to the proof, and could not be looked into. *)
      let names found =
        try list (fun reference -> String (Describe.full_name reference)) found
        with Not_found -> Null
      in
      let blemish (sentence, ({ name; text } : Blemishes.t)) =
        List [ String sentence; String name; String text ]
      in
      Object
        [
          ("blemishes", list blemish blemishes);
          ("ending", String ending);
          ("variables", Sections.to_json variables);
          ("assumptions", Option.cata names Null assumptions);
        ]
