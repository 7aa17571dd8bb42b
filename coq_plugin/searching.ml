open Wire

type t = { runner : Runner.t; terms : Describe.table; premises : Premises.t Lazy.t;
  section : Names.Id.Set.t option }

let start ?section premises proof goals =
  { runner = Runner.start proof goals; terms = Describe.table ~printed:false; premises; section }

let runner search = search.runner

let describe terms (sigma, env, conclusion) =
  let state = Describe.state terms sigma env conclusion in
  [ ("state", state); ("terms", Describe.new_terms terms) ]

let verdict =
  function Ok value -> Object [ ("accepted", value) ] | Error why -> Object
    [ ("rejected", String why) ]

(* Tries tactics, each given after its time limit, until one leaves no goal or time is up. *)
let try_tactics runner node ~total tactics =
  let began = Unix.gettimeofday () in
  let rec loop results = function
    | each :: text :: rest when Unix.gettimeofday () < began +. total -> (
      let now = Unix.gettimeofday () in
      let result =
        Runner.attempt runner node ~seconds:(Float.min (float_of_string each)
          (began +. total -. now)) text
      in
      let microseconds = int_of_float ((Unix.gettimeofday () -. now) *. 1e6) in
      let results = List [ result; Int microseconds ] :: results in
      match result with List [ _; List [] ] -> results | _ -> loop results rest)
    | _ -> results
  in
  List (List.rev (loop [] tactics))

(* A lead is only a guess, so a goal that defeats one source of them is no error. *)
let find_leads { runner; premises; _ } node sources =
  let goal = Lead.goal (Runner.goal runner node) and premises = Lazy.force premises in
  let from source =
    match Deadline.within 0.5 (fun () -> source premises goal) with Done leads -> leads | _ -> []
  in
  list Lead.to_json (List.concat_map from sources)

let answer ({ runner; terms; section; _ } as search) request =
  let int = int_of_string and float = float_of_string in
  match request with
  | "leads" :: node :: favoured ->
    find_leads search (int node) [ (fun _ -> Anatomy.leads); Retrieval.leads ~favoured ]
  | [ "finishers"; node ] -> find_leads search (int node) [ Retrieval.finishers ]
  | [ "describe"; node ] -> Object (describe terms (Runner.goal runner (int node)))
  | "try" :: node :: total :: tactics -> try_tactics runner (int node) ~total:(float total) tactics
  | "show" :: nodes ->
    let _, since, _ = Runner.goal runner 0 in
    list (Describe.changes ~since)
      (List.concat_map (fun node -> Runner.goals runner (int node)) nodes)
  | [ "closes"; tactic; seconds ] ->
    verdict (Result.map (fun () -> Null)
      (Runner.closes runner ?section ~seconds:(float seconds) tactic))
  | [ "meanings"; name ] -> Describe.meanings name
  | [ "loaded" ] -> list (fun name -> String name) (Compat.loaded_libraries ())
  | _ -> invalid_arg ("unknown request: " ^ String.concat " " request)
