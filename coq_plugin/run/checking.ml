open Names

type refusal = { why : string; undeclared : Id.Set.t }
type acceptance = { ending : string; variables : Id.Set.t; assumptions : GlobRef.t list option }
type audit = GlobRef.t list -> GlobRef.t list option
type verdict = (acceptance, refusal) result

let refusal why = Error { why; undeclared = Id.Set.empty }

let within seconds f =
  match Deadline.within seconds f with
  | Done verdict -> verdict
  | Late -> refusal "out of time"
  | Failed (Reader.Refused (_, why)) -> refusal why
  | Failed e when Fault.is_bug e -> raise e
  | Failed e -> refusal (Reader.message e)

(* [close] has the kernel check the terms, and gives the ending that it took. *)
let judge ?allowed ?audit sigma terms close =
  let variables = Sections.used sigma terms in
  match (Option.cata (Id.Set.diff variables) Id.Set.empty allowed, close ()) with
  | undeclared, _ when not (Id.Set.is_empty undeclared) ->
      let names = String.concat " " (List.map Id.to_string (Id.Set.elements undeclared)) in
      Error { why = "It uses section variables that it may not: " ^ names ^ "."; undeclared }
  | _, Error why -> refusal why
  | _, Ok ending ->
      Ok
        {
          ending;
          variables;
          assumptions = Option.bind audit (fun resolve -> resolve (Assumed.of_terms terms));
        }

let of_tactic runner ?allowed ?audit ~seconds text =
  within seconds @@ fun () ->
  match Runner.solution runner text with
  | Some (sigma, term) -> judge ?allowed ?audit sigma [ term ] (fun () -> Ok "")
  | None -> refusal "It leaves a goal, or the guard condition forbids it."

let rec first_ending reader endings =
  let ending = List.hd endings in
  let outcome =
    match Reader.read_all (Reader.branch reader ending) with
    | () -> Ok ending
    | exception Reader.Refused (_, why) -> Error why
  in
  Compat.restore (Reader.state reader);
  match (outcome, List.tl endings) with
  | Error _, (_ :: _ as others) -> (
      match first_ending reader others with Ok _ as accepted -> accepted | Error _ -> outcome)
  | _ -> outcome

let of_script reader ?allowed ~commands ~endings ?audit ~seconds script =
  let spare = ref commands in
  let vet sentence =
    if not (Reader.is_plain_step sentence) then decr spare;
    if !spare < 0 then raise (Reader.Refused (0, "A proof may hold only tactics."))
  in
  let prove () =
    let branch = Reader.branch reader script in
    Reader.read_all ~vet branch;
    let state = Reader.state branch in
    let proof = List.hd (Compat.open_proofs state) in
    let sigma = (Proof.data proof).sigma in
    let allowed = Option.append (Compat.declared_variables state) allowed in
    (* An open goal mentions every variable. *)
    let allowed = if Proof.is_done proof then allowed else None in
    let terms = Compat.statements proof @ Compat.proof_terms proof sigma in
    judge ?allowed ?audit sigma terms (fun () -> first_ending branch endings)
  in
  let newest = Compat.fresh_evar () in
  Compat.restore (Reader.state reader);
  Fun.protect
    (fun () -> within seconds prove)
    ~finally:(fun () ->
      Compat.restore (Reader.state reader);
      Runner.skip_to newest)

let to_json verdict =
  let open Wire in
  match verdict with
  | Error { why; undeclared } ->
      Object [ ("why", String why); ("undeclared", Sections.to_json undeclared) ]
  | Ok { ending; variables; assumptions } ->
      (* What [abstract] has proved was private to the proof, and could not be looked into. *)
      let names found =
        try list (fun reference -> String (Describe.full_name reference)) found
        with Not_found -> Null
      in
      Object
        [
          ("ending", String ending);
          ("variables", Sections.to_json variables);
          ("assumptions", Option.cata names Null assumptions);
        ]
