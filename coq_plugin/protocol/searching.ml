open Wire

type t = {
  runner : Runner.t;
  terms : Describe.table;
  premises : Premises.t Lazy.t;
  mangles : bool;  (** whether the file has set [Mangle Names] *)
  mutable unmangled : bool;  (** whether tactics are to run as if it had not *)
  mutable allowed : Names.Id.Set.t option;
}

let mangle_names = [ "Mangle"; "Names" ]

let start ~strict premises state proof goals =
  let is_guarded =
    match Compat.open_proofs state with
    | whole :: _ -> Guard.watch ~strict whole (Proof.data proof).sigma
    | [] -> None
  in
  {
    runner = Runner.start ?is_guarded proof goals;
    terms = Describe.table ~printed:false;
    premises;
    mangles = Compat.flag mangle_names;
    unmangled = false;
    allowed = Compat.declared_variables state;
  }

let opening { runner; mangles; _ } =
  let mangling () =
    Object
      [
        ("prefix", String (Compat.text_option (mangle_names @ [ "Prefix" ])));
        ("light", Bool (Compat.flag (mangle_names @ [ "Light" ])));
      ]
  in
  Object [ ("root", Runner.summary runner 0); ("mangling", if mangles then mangling () else Null) ]

let runner search = search.runner
let allowed search = search.allowed

let naming_as_asked search f =
  if not (search.mangles && search.unmangled) then f ()
  else (
    Compat.set_flag mangle_names false;
    Fun.protect f ~finally:(fun () -> Compat.set_flag mangle_names true))

let describe terms (sigma, env, conclusion) =
  let state = Describe.state terms sigma env conclusion in
  [ ("state", state); ("terms", Describe.new_terms terms) ]

(* Tries tactics, each given after its time limit, until one leaves no goal or time is up. *)
let try_tactics runner node ~total tactics =
  let began = Unix.gettimeofday () in
  let rec loop results = function
    | each :: text :: rest when Unix.gettimeofday () < began +. total -> (
        let now = Unix.gettimeofday () in
        let result =
          Runner.attempt runner node
            ~seconds:(Float.min (float_of_string each) (began +. total -. now))
            text
        in
        let microseconds = int_of_float ((Unix.gettimeofday () -. now) *. 1e6) in
        let results = List [ result; Int microseconds ] :: results in
        match result with List [ _; List [] ] -> results | _ -> loop results rest)
    | _ -> results
  in
  List (List.rev (loop [] tactics))

(* A lead is only a guess, so a goal that defeats one source of them is no error. *)
let find_proposals { runner; premises; _ } node sources =
  let goal = Proposal.goal (Runner.goal runner node) and premises = Lazy.force premises in
  let from source =
    match Deadline.within 0.5 (fun () -> source premises goal) with
    | Done leads -> leads
    | Late -> []
    | Failed e ->
        Fault.note "looking for lemmas and tactics that fit a goal" e;
        []
  in
  list Proposal.to_json (List.concat_map from sources)

let answer ({ runner; terms; allowed; _ } as search) request =
  let int = int_of_string and float = float_of_string in
  match request with
  | "proposals" :: node :: favoured ->
      find_proposals search (int node) [ (fun _ -> Anatomy.proposals); Retrieval.leads ~favoured ]
  | [ "finishers"; node ] -> find_proposals search (int node) [ Retrieval.finishers ]
  | [ "describe"; node ] -> Object (describe terms (Runner.goal runner (int node)))
  | "try" :: node :: total :: tactics ->
      naming_as_asked search (fun () -> try_tactics runner (int node) ~total:(float total) tactics)
  | [ "unmangled"; value ] ->
      search.unmangled <- bool_of_string value;
      Null
  | "forbid" :: names ->
      let is_allowed name = not (List.mem (Names.Id.to_string name) names) in
      search.allowed <- Some (Names.Id.Set.of_list (List.filter is_allowed (Sections.variables ())));
      Null
  | "names" :: nodes ->
      let name declaration =
        String (Names.Id.to_string (Context.Named.Declaration.get_id declaration))
      in
      let names (_, env, _) = List (List.rev_map name (Environ.named_context env)) in
      list names (List.concat_map (fun node -> Runner.goals runner (int node)) nodes)
  | [ "furthest" ] -> Int (Runner.furthest runner)
  | "show" :: nodes ->
      let _, since, _ = Runner.goal runner 0 in
      list (Describe.changes ~since)
        (List.concat_map (fun node -> Runner.goals runner (int node)) nodes)
  | [ "closes"; tactic; seconds; audit ] ->
      let audit = bool_of_string audit and seconds = float seconds in
      Checking.to_json (Checking.of_tactic runner ?allowed ~audit ~seconds tactic)
  | [ "meanings"; name ] -> Describe.meanings name
  | [ "loaded" ] -> list (fun name -> String name) (Compat.loaded_libraries ())
  | _ -> invalid_arg ("unknown request: " ^ String.concat " " request)
