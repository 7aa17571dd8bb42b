open Request

let node = field "group" int
let helpers = field "helpers" (list string)
let strings = Wire.list (fun text -> Wire.String text)

(* As with any proposal, a goal that defeats the analysis is no error. *)
let looking_at runner node f =
  match Deadline.within 0.5 (fun () -> f (Proposal.goal (Runner.goal runner node))) with
  | Done found -> found
  | Late -> []
  | Failed e ->
      Fault.note "looking at a goal's recursion" e;
      []

let conjecture =
  row "Conjecture"
    Conjectures.
      [
        ("statement", fun c -> Wire.String c.statement);
        ("in_full", fun c -> String c.in_full);
        ("name", fun c -> String c.name);
        ("key", fun c -> Int c.key);
        ("origin", fun c -> String c.origin);
        ("size", fun c -> Int c.size);
        ("passed", fun c -> Int c.passed);
      ]

let handlers =
  [
    handler "inductions"
      (let+ node = node and+ ignored = helpers in
       fun runner ->
         Wire.list
           (fun (tactic, score) -> Wire.List [ String tactic; Float score ])
           (looking_at runner node (Inductions.best ~ignored)));
    handler "openings"
      (let+ node = node and+ ignored = helpers in
       fun runner ->
         let kinds goal =
           let cases, others = Casework.splittings runner node in
           let unblockings = Inductions.unblockings goal ~ignored in
           [
             ("unfoldings", Inductions.wrappers goal ~ignored);
             ("rewrites", Inductions.rewrites goal @ Inductions.regroupings goal);
             ("cases", unblockings ~under_matches:true @ cases);
             ("closers", Inductions.by_rules goal);
             ("specifications", Inductions.specifications goal);
             ("guesses", Inductions.constructions goal @ others @ unblockings ~under_matches:false);
           ]
         in
         Wire.Object
           (List.map (fun (kind, texts) -> (kind, strings texts)) (looking_at runner node kinds)));
    handler "locals"
      (let+ node = node in
       fun runner ->
         let _, env, _ = Runner.goal runner node in
         List.rev (Termops.ids_of_named_context (Environ.named_context env))
         |> List.filter (fun name -> not (Scope.is_fixed name))
         |> List.map Names.Id.to_string |> strings);
    handler "conjectures"
      (let+ node = node
       and+ helpers = helpers
       and+ above = field "above" (list int)
       and+ terms = field "terms" int
       and+ seconds = field "seconds" float in
       fun runner ->
         let above = List.map (Runner.goal runner) above in
         Conjectures.find (Runner.goal runner node) ~helpers ~above ~terms ~seconds
         |> Wire.list conjecture);
  ]
