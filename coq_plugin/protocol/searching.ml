open Request

type t = {
  runner : Runner.t;
  terms : Describe.table;
  premises : Premises.t Lazy.t;
  has_ssreflect : bool;
  mangles : bool;  (** whether the file has set [Mangle Names] *)
  mutable mangled : bool;  (** whether tactics are to run as if it had *)
  mutable allowed : Names.Id.Set.t option;
  mutable last_goal : (int * Proposal.goal) option;  (** since each source asks about the same *)
}

let mangle_names = [ "Mangle"; "Names" ]

let has_ssreflect () =
  match Compat.parse_tactic "fail; move=> //" with
  | _ -> true
  | exception e when CErrors.noncritical e -> false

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
    has_ssreflect = has_ssreflect ();
    mangles = Compat.flag mangle_names;
    mangled = Compat.flag mangle_names;
    allowed = Compat.declared_variables state;
    last_goal = None;
  }

let branch search node =
  {
    search with
    runner = Runner.branch search.runner node;
    terms = Describe.table ~printed:false;
    mangled = search.mangles;
    last_goal = None;
  }

let group =
  let column name f = (name, fun (_, (summary : Runner.summary)) -> Wire.Int (f summary)) in
  let flag name f = (name, fun (_, (summary : Runner.summary)) -> Wire.Bool (f summary)) in
  let of_goal f default (runner, (s : Runner.summary)) =
    let read () = f (Runner.goal runner s.number) in
    let is_plain = s.goals = 1 && (not s.has_evar) && s.size <= Outline.limit in
    Option.default (default s) (if is_plain then Fault.tolerate "reading a goal" read else None)
  in
  row "GoalGroup"
    [
      column "number" (fun s -> s.number);
      column "key" (fun s -> s.key);
      column "shape" (fun s -> s.shape);
      ("essence", fun node -> Int (of_goal Essence.of_goal (fun s -> s.shape) node));
      ("is_introduced", fun node -> Bool (of_goal Essence.is_introduced (fun _ -> true) node));
      column "goals" (fun s -> s.goals);
      column "size" (fun s -> s.size);
      column "hypotheses" (fun s -> s.hypotheses);
      flag "has_evar" (fun s -> s.has_evar);
      column "aim" (fun s -> s.outlook.aim);
      flag "is_trivial" (fun s -> s.outlook.is_trivial);
      flag "is_doubtful" (fun s -> s.outlook.is_doubtful);
      column "gap" (fun s -> s.outlook.gap);
      column "support" (fun s -> s.outlook.support);
    ]

let summary runner number = group (runner, Runner.summary runner number)

let opening { runner; mangles; has_ssreflect; _ } =
  let mangling =
    Wire.Object
      [
        ("is_set", Bool mangles);
        ("prefix", String (Compat.text_option (mangle_names @ [ "Prefix" ])));
        ("light", Bool (Compat.flag (mangle_names @ [ "Light" ])));
      ]
  in
  [
    ("root", summary runner 0);
    ("weights", Option.cata (fun identity -> Wire.String identity) Null (Clauses.weights ()));
    ("has_ssreflect", Bool has_ssreflect);
    ("mangling", mangling);
  ]

let runner search = search.runner
let allowed search = search.allowed

let naming_as_asked search f =
  if search.mangles = search.mangled then f ()
  else (
    Compat.set_flag mangle_names search.mangled;
    Fun.protect f ~finally:(fun () -> Compat.set_flag mangle_names search.mangles))

let describe ?trees terms (sigma, env, conclusion) =
  let state = Describe.state ?trees terms sigma env conclusion in
  ("state", state) :: Describe.new_terms terms

let trial =
  let left f default (result, _) = Result.fold ~ok:f ~error:(fun _ -> default) result in
  row "SentTrial"
    [
      ( "failure",
        fun (result, _) ->
          Result.fold ~ok:(fun _ -> Wire.Null) ~error:(fun why -> Wire.String why) result );
      ("made", left (fun (made, _) -> Wire.Int made) (Int 0));
      ("groups", left (fun (_, groups) -> Wire.List groups) (List []));
      ("seconds", fun (_, seconds) -> Float seconds);
    ]

(* Tries tactics, each with its own time limit, until one leaves no goal or time is up. *)
let try_tactics runner node ~total tactics =
  let deadline = Unix.gettimeofday () +. total in
  let rec loop results = function
    | (text, limit) :: rest when Unix.gettimeofday () < deadline -> (
        let now = Unix.gettimeofday () in
        let result = Runner.attempt runner node ~seconds:(Float.min limit (deadline -. now)) text in
        let seconds = Unix.gettimeofday () -. now in
        let sent (made, left) = (made, List.map (fun each -> group (runner, each)) left) in
        let results = trial (Result.map sent result, seconds) :: results in
        match result with Ok (_, []) -> results | _ -> loop results rest)
    | _ -> results
  in
  Wire.List (List.rev (loop [] tactics))

let goal_of search node =
  let goal =
    match search.last_goal with
    | Some (last, goal) when last = node -> goal
    | _ -> Proposal.goal (Runner.goal search.runner node)
  in
  search.last_goal <- Some (node, goal);
  goal

(* A proposal is only a guess, so a goal that defeats a source of them is no error. *)
let propose search node source =
  let goal = goal_of search node in
  match Deadline.within 0.5 (fun () -> source goal) with
  | Done proposals -> Wire.list Proposal.to_json proposals
  | Late -> List []
  | Failed e ->
      Fault.note "looking for lemmas and tactics that fit a goal" e;
      List []

let plan search node procedure settings =
  let run () = Planning.run search.runner (Lazy.force search.premises) node settings procedure in
  let plan, is_late =
    Option.default (Plan.Open, false) (Fault.tolerate ("trying " ^ procedure) run)
  in
  let move (tactic, made) = Wire.List [ String tactic; Int made ] in
  Wire.Object
    [
      ("moves", Wire.list (Option.cata move Null) (Plan.moves plan));
      ("groups", Wire.list (summary search.runner) (Plan.left node plan));
      ("is_late", Bool is_late);
    ]

let node = field "group" int
let values_json = Wire.list (fun (name, value) -> Wire.List [ String name; String value ])

(* Those of some names that stand for constants here. *)
let constants =
  List.filter_map @@ fun name ->
  match Smartlocate.locate_global_with_alias (Libnames.qualid_of_string name) with
  | ConstRef constant -> Some constant
  | _ -> None
  | exception e when CErrors.noncritical e -> None

let goals =
  let+ nodes = field "groups" (list int) in
  fun search -> List.concat_map (Runner.goals search.runner) nodes

let own_handlers =
  [
    handler "structure"
      (let+ node = node in
       fun search -> propose search node Anatomy.proposals);
    handler "lemmas"
      (let+ node = node and+ favoured = field "favoured" (list string) in
       fun search ->
         propose search node (Retrieval.proposals (Lazy.force search.premises) ~favoured));
    handler "finishers"
      (let+ node = node in
       fun search -> propose search node (Retrieval.finishers (Lazy.force search.premises)));
    handler "plan"
      (let+ node = node
       and+ procedure = field "procedure" string
       and+ favoured = field "favoured" (list string)
       and+ closers = field "closers" (list string)
       and+ seconds = field "seconds" float
       and+ slack = field "slack" float in
       fun search ->
         naming_as_asked search (fun () ->
             plan search node procedure
               { favoured; closers; ssreflect = search.has_ssreflect; seconds; slack }));
    handler "refute"
      (let+ node = node and+ effort = field "effort" float and+ seconds = field "seconds" float in
       fun search ->
         let found = Counterexample.find ~effort ~seconds (Runner.goal search.runner node) in
         Option.cata values_json Null found);
    handler "refute_lemma"
      (let+ name = field "name" string
       and+ effort = field "effort" float
       and+ seconds = field "seconds" float in
       fun _ ->
         let refuted constant =
           Counterexample.of_admitted ~effort ~seconds constant
           |> Option.map (fun values ->
                  Wire.List [ String (Names.Constant.to_string constant); values_json values ])
         in
         Option.default Wire.Null (List.find_map refuted (constants [ name ])));
    handler "bar"
      (let+ lemmas = field "lemmas" (list string) and+ reasons = field "reasons" (list string) in
       fun search ->
         let bar name reason =
           List.iter (Barred.add (Runner.barred search.runner) ~reason) (Barred.named name)
         in
         List.iter2 bar lemmas reasons;
         Wire.Null);
    handler "beneath"
      (let+ lemmas = field "lemmas" (list string) and+ names = field "names" (list string) in
       fun _ ->
         let used = List.map (fun each -> Names.GlobRef.ConstRef each) (constants names) in
         let found = Barred.beneath (List.concat_map Barred.named lemmas) used in
         let is_found name =
           List.exists
             (fun each -> List.exists (Names.Constant.CanOrd.equal each) found)
             (Barred.named name)
         in
         Wire.list (fun name -> Wire.String name) (List.filter is_found lemmas));
    handler "choosy"
      (let+ is_choosy = field "is_choosy" bool in
       fun search ->
         Runner.set_choosy search.runner is_choosy;
         Wire.Null);
    handler "blemish"
      (let+ name = field "name" string in
       fun _ ->
         match Blemishes.of_names ~is_hypothesis:(fun _ -> false) name with
         | { text; _ } :: _ -> Error_info.(to_json (of_message text))
         | [] -> Null);
    handler "weigh"
      (let+ identity = field "identity" string
       and+ names = field "names" (list string)
       and+ uses = field "uses" (list int) in
       fun _ ->
         Clauses.weigh ~identity (List.combine names uses);
         Wire.Null);
    handler "describe"
      (let+ node = node and+ trees = field "trees" bool in
       fun search -> Wire.Object (describe ~trees search.terms (Runner.goal search.runner node)));
    handler "run"
      (let+ node = node
       and+ total = field "seconds" float
       and+ tactics = field "tactics" (list string)
       and+ limits = field "limits" (list float) in
       fun search ->
         naming_as_asked search (fun () ->
             try_tactics search.runner node ~total (List.combine tactics limits)));
    handler "mangle"
      (let+ mangled = field "mangled" bool in
       fun search ->
         search.mangled <- mangled;
         Wire.Null);
    handler "forbid"
      (let+ names = field "variables" (list string) in
       fun search ->
         let is_allowed name = not (List.mem (Names.Id.to_string name) names) in
         search.allowed <-
           Some (Names.Id.Set.of_list (List.filter is_allowed (Sections.variables ())));
         Wire.Null);
    handler "names"
      (let+ goals = goals in
       let name id = Wire.String (Names.Id.to_string id) in
       let names (_, env, _) =
         Wire.List (List.rev_map name (Termops.ids_of_named_context (Environ.named_context env)))
       in
       fun search -> Wire.list names (goals search));
    handler "subterm"
      (let+ node = node
       and+ hypothesis = field "hypothesis" string
       and+ path = field "path" (list int) in
       fun search ->
         let text = Proposal.print_at (goal_of search node) hypothesis path in
         Option.cata (fun text -> Wire.String text) Null text);
    handler "furthest"
      (let+ () = no_fields in
       fun search -> Wire.Int (Runner.furthest search.runner));
    handler "show"
      (let+ goals = goals in
       fun search ->
         let _, since, _ = Runner.goal search.runner 0 in
         Wire.list (Describe.changes ~since) (goals search));
    handler "check_tactic"
      (let+ tactic = field "tactic" string
       and+ seconds = field "seconds" float
       and+ audit = field "audit" bool in
       fun { runner; allowed; _ } ->
         let audit = if audit then Some Option.make else None in
         Checking.to_json (Checking.of_tactic runner ?allowed ?audit ~seconds tactic));
    handler "meanings"
      (let+ name = field "name" string in
       fun _ -> Describe.meanings name);
    handler "homes"
      (let+ name = field "name" string in
       fun _ -> Wire.list (fun name -> Wire.String name) (Spelling.homes name));
    handler "vocabulary"
      (let+ () = no_fields in
       fun _ -> Wire.list (fun name -> Wire.String name) (Spelling.vocabulary ()));
    handler "skeletons"
      (let+ node = node in
       fun search ->
         let sigma, env, conclusion = Runner.goal search.runner node in
         let hypotheses = List.map (Outline.of_hypothesis sigma) (EConstr.named_context env) in
         Wire.list
           (fun tree -> Wire.Int (Features.skeleton tree))
           (List.rev (Outline.of_term sigma conclusion :: hypotheses)));
    handler "loaded"
      (let+ () = no_fields in
       fun _ -> Wire.list (fun name -> Wire.String name) (Compat.loaded_libraries ()));
  ]

let handlers = own_handlers @ List.map (within runner) Conjecturing.handlers
