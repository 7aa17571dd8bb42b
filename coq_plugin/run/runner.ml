type summary = {
  number : int;
  key : int;
  shape : int;
  goals : int;
  size : int;
  hypotheses : int;
  has_evar : bool;
  outlook : Outlook.t;  (** of its first goal *)
}

(* [pending] holds the existential variables made since node 0 that these goals must settle. *)
type node = {
  proof : Proof.t;
  goals : Evar.t list;
  pending : Evar.Set.t;
  guards : (Evd.evar_map -> bool) list;  (** one for each recursion around the goals *)
}

type t = {
  nodes : (int, node) Hashtbl.t;
  summaries : (int, summary) Hashtbl.t;
  parsed : (string, Compat.tactic option) Hashtbl.t;
  mutable reached : Evar.Set.t;  (** the goals that a tactic was tried on *)
  barred : Barred.t;
  mutable is_choosy : bool;
}

let sigma_of node = (Proof.data node.proof).sigma

let keep runner node =
  let number = Hashtbl.length runner.nodes in
  Hashtbl.add runner.nodes number node;
  number

(* A kept state may be younger than Coq's own, and a new evar must not take a number that it uses. *)
let skip_to evar =
  while Evar.compare (Compat.fresh_evar ()) evar < 0 do
    ()
  done

let from root barred =
  let nodes = Hashtbl.create 4096 and parsed = Hashtbl.create 4096 in
  let summaries = Hashtbl.create 4096 in
  let runner = { nodes; summaries; parsed; reached = Evar.Set.empty; barred; is_choosy = false } in
  ignore (keep runner root);
  runner

let start ?is_guarded proof goals =
  Evd.fold (fun evar _ () -> skip_to evar) (Proof.data proof).sigma ();
  Outline.refresh ();
  let guards = Option.List.cons is_guarded [] in
  from { proof; goals; pending = Evar.Set.empty; guards } (Barred.create ())

let branch runner number = from (Hashtbl.find runner.nodes number) runner.barred
let barred runner = runner.barred
let set_choosy runner is_choosy = runner.is_choosy <- is_choosy

let adopt runner sigma goal =
  let root = Hashtbl.find runner.nodes 0 in
  keep runner { root with proof = Compat.with_evars root.proof sigma; goals = [ goal ] }

let goals runner number =
  let node = Hashtbl.find runner.nodes number in
  let sigma = sigma_of node in
  let posed goal =
    let env, conclusion = Compat.goal sigma goal in
    (sigma, env, conclusion)
  in
  List.map posed node.goals

let goal runner number = List.hd (goals runner number)

let summarise number sigma goals =
  let mix = Outline.mix in
  let key = ref 0 and shape = ref 0 and size = ref 0 and count = ref 0 and has_evar = ref false in
  let outlook = ref None in
  let add goal =
    let trees = ref [] in
    let env, conclusion = Compat.goal sigma goal in
    let rec anonymous places (tree : Outline.t) =
      let head =
        match tree.head with
        | Variable name -> Option.default 0 (Names.Id.Map.find_opt name places)
        | Global symbol -> symbol.identity
        | Bound (index, _) -> -index
        | Existential -> 0
        | Syntax keyword -> keyword
      in
      Array.fold_left (fun h arg -> mix h (anonymous places arg)) head tree.args
    in
    let note places (tree : Outline.t) =
      (* Trees that were cut may hide a difference. *)
      let unique = if tree.size > Outline.limit then number else 0 in
      key := mix (mix !key tree.digest) unique;
      shape := mix (mix !shape (anonymous places tree)) unique;
      has_evar := !has_evar || tree.has_evar
    in
    let declare declaration places =
      let name = Context.Named.Declaration.get_id declaration
      and tree = Outline.of_hypothesis sigma declaration in
      note places tree;
      trees := tree :: !trees;
      key := mix !key (Outline.hash (Names.Id.to_string name));
      incr count;
      Names.Id.Map.add name !count places
    in
    let places = List.fold_right declare (EConstr.named_context env) Names.Id.Map.empty in
    let tree = Outline.of_term sigma conclusion in
    note places tree;
    if Option.is_empty !outlook then outlook := Some (Outlook.of_goal !trees tree);
    size := !size + tree.size
  in
  List.iter add goals;
  let goals = List.length goals in
  {
    number;
    key = !key;
    shape = !shape;
    goals;
    size = !size;
    hypotheses = !count / max 1 goals;
    has_evar = !has_evar;
    outlook = Option.default Outlook.none !outlook;
  }

let summary runner number =
  (if not (Hashtbl.mem runner.summaries number) then
     let node = Hashtbl.find runner.nodes number in
     Hashtbl.add runner.summaries number (summarise number (sigma_of node) node.goals));
  Hashtbl.find runner.summaries number

let key sigma goals = (summarise (Hashtbl.hash goals) sigma goals).key

(* Splits goals into runs that share no existential variable. Runs keep the goals' order, which
   a script must follow. *)
let independent sigma goals =
  let rec reach evar found =
    if Evar.Set.mem evar found then found
    else Evar.Set.fold reach (Compat.evars_of_goal sigma evar) (Evar.Set.add evar found)
  in
  let add goal runs =
    let own = reach goal Evar.Set.empty in
    let touches (_, evars) = not (Evar.Set.disjoint own evars) in
    let rec absorb (goals, evars) = function
      | (more, theirs) :: later as runs when List.exists touches runs ->
          absorb (goals @ more, Evar.Set.union evars theirs) later
      | runs -> (goals, evars) :: runs
    in
    absorb ([ goal ], own) runs
  in
  List.fold_right add goals []

let most_goals = 512

let successors text node proof =
  let before = sigma_of node in
  let { Proof.sigma; goals = made; _ } = Proof.data proof in
  let goals = made @ List.filter_map (Proofview.Unsafe.advance sigma) (List.tl node.goals) in
  let is_new evar = Evar.Set.mem evar node.pending || not (Evd.mem before evar) in
  let is_put_off evar = Evar.equal evar (List.hd node.goals) && Evd.is_undefined sigma evar in
  let is_owed evar = is_new evar || is_put_off evar in
  let pending = Evar.Set.of_list (List.filter is_owed (Evd.shelf sigma)) in
  if
    List.length made > most_goals
    || not (Evar.Set.subset (Evd.given_up sigma) (Evd.given_up before))
  then None
  else
    let runs = independent sigma goals in
    let mentioned evar = List.exists (fun (_, evars) -> Evar.Set.mem evar evars) runs in
    let begun =
      let goal = List.hd node.goals in
      if made == [] || not (CString.string_contains ~where:text ~what:"fix ") then None
      else Guard.begun (fst (Compat.goal before goal)) goal sigma
    in
    let guards = Option.List.cons begun node.guards in
    let child (goals, evars) = { proof; goals; pending = Evar.Set.inter pending evars; guards } in
    if Evar.Set.for_all mentioned pending && List.for_all (fun holds -> holds sigma) guards then
      Some (List.length made, List.map child runs)
    else None

let parse runner text =
  match Hashtbl.find_opt runner.parsed text with
  | Some known -> known
  | None ->
      let tactic = try Some (Compat.parse_tactic text) with e when e != Sys.Break -> None in
      Hashtbl.add runner.parsed text tactic;
      tactic

(* Whatever a tactic raises is its failure, even a bug of Coq's. *)
let run node tactic =
  try Some (Compat.run_on node.proof (List.hd node.goals) tactic)
  with e when CErrors.noncritical e || Fault.is_bug e -> None

let blemishes runner number text =
  let node = Hashtbl.find runner.nodes number in
  let goal = List.hd node.goals in
  let env, _ = Compat.goal (sigma_of node) goal in
  match Blemishes.of_names ~is_hypothesis:(Compat.has_variable env) text with
  | [] ->
      let warning =
        Blemishes.warning_in (fun () -> Compat.run_on node.proof goal (Compat.parse_tactic text))
      in
      List.map Blemishes.of_warning (Option.List.cons warning [])
  | named -> named

let attempt runner number ~seconds text =
  match parse runner text with
  | None -> Error "invalid"
  | Some tactic -> (
      let node = Hashtbl.find runner.nodes number in
      let is_welcome proof =
        (not (Barred.occurs runner.barred (Proof.data proof).sigma (List.hd node.goals)))
        && not (runner.is_choosy && blemishes runner number text != [])
      in
      let outcome () =
        match run node tactic with
        | Some proof when is_welcome proof -> successors text node proof
        | _ -> None
      in
      runner.reached <- Evar.Set.add (List.hd node.goals) runner.reached;
      match Blemishes.keeping_flags (fun () -> Deadline.within seconds outcome) with
      | Done (Some (made, nodes)) ->
          Ok (made, List.map (fun node -> summary runner (keep runner node)) nodes)
      | Done None -> Error (if Deadline.has_fired () then "late" else "failed")
      | Failed e ->
          Fault.note "looking at what a tactic left" e;
          Error "failed"
      | Late -> Error "late")

let solution runner text =
  let node = Hashtbl.find runner.nodes 0 in
  match Option.bind (parse runner text) (run node) with
  | Some proof when Option.map fst (successors text node proof) = Some 0 ->
      let sigma = (Proof.data proof).sigma in
      Some (sigma, Compat.check_solution ~before:(sigma_of node) sigma (List.hd node.goals))
  | _ -> None

let furthest runner =
  let later last i goal = if Evar.Set.mem goal runner.reached then i else last in
  CList.fold_left_i (fun i last -> later last i) 0 0 (Hashtbl.find runner.nodes 0).goals
