open Ltac_plugin.Tacexpr

type step = {
  span : int * int;
  goal : Evar.t;
  env : Environ.env;
  sigma : Evd.evar_map;
  conclusion : EConstr.t;
}

let stops : (int, int) Hashtbl.t = Hashtbl.create 1024
let sentence_number = ref 0
let watched = ref (-1)
let sighting = ref None

(* Steps ride in the evar map, so Ltac's backtracking drops those that led nowhere. *)
let (get_trace : Evd.evar_map -> (int * step list) option), set_trace =
  Compat.evar_map_slot "recorder"

let steps_in sigma =
  match get_trace sigma with
  | Some (number, steps) when number = !sentence_number -> steps
  | _ -> []

let marker =
  Compat.declare_marker @@ fun start ->
  Proofview.Goal.enter @@ fun focused ->
  Fault.own "recording a step" @@ fun () ->
  let open Proofview.Goal in
  let sigma = sigma focused and span = (start, Hashtbl.find stops start) in
  let step = { span; goal = goal focused; env = env focused; sigma; conclusion = concl focused } in
  if start = !watched then (
    sighting := Some step;
    raise Sys.Break (* which no Ltac can catch *));
  Proofview.Unsafe.tclEVARS (set_trace sigma (!sentence_number, step :: steps_in sigma))

let mark tokens marker =
  let rec mark (tactic : Compat.tactic) =
    let rebuilt v = CAst.make ?loc:tactic.loc v and all = Array.map mark in
    match (tactic.v, Spans.of_tactic tokens tactic) with
    | TacThen (a, b), _ -> rebuilt (TacThen (mark a, mark b))
    | TacThens (a, branches), _ -> rebuilt (TacThens (mark a, List.map mark branches))
    | TacThens3parts (a, first, middle, last), _ ->
        rebuilt (TacThens3parts (mark a, all first, mark middle, all last))
    | TacDispatch branches, _ -> rebuilt (TacDispatch (List.map mark branches))
    | TacExtendTac (first, middle, last), _ ->
        rebuilt (TacExtendTac (all first, mark middle, all last))
    | TacSelect (selector, a), _ -> rebuilt (TacSelect (selector, mark a))
    | TacId [], _ | _, None -> tactic
    | _, Some loc -> rebuilt (TacThen (marker loc, tactic))
  in
  mark

let instrument source sentence =
  incr sentence_number;
  let starts = ref [] in
  let marker_at loc =
    let start, stop = Loc.unloc loc in
    Hashtbl.replace stops start stop;
    starts := start :: !starts;
    marker start
  in
  let tokens = lazy (Source.tokens source (Compat.span sentence)) in
  let sentence = Compat.map_tactic (mark tokens marker_at) sentence in
  (sentence, List.sort compare !starts)

let harvest proof = steps_in (Proof.data proof).sigma

let watch start f =
  watched := start;
  sighting := None;
  Fun.protect
    ~finally:(fun () -> watched := -1)
    (fun () -> try f () with _ when Option.has_some !sighting -> ());
  !sighting

let most_nodes = 20 * Outline.limit (* of one step's term *)

(* A step's parent is the previous step on the same goal, or else the last step on the goal whose
   proof term holds this one. *)
let parents sigma goals =
  let parent = Array.make (Array.length goals) (-1) in
  let first = Hashtbl.create 64 and last = Hashtbl.create 64 and seen = Hashtbl.create 64 in
  let note i goal =
    (match Hashtbl.find_opt last goal with
    | Some previous -> parent.(i) <- previous
    | None -> Hashtbl.add first goal i);
    Hashtbl.replace last goal i
  in
  Array.iteri note goals;
  let adopt i goal =
    let budget = ref most_nodes in
    let rec walk term =
      decr budget;
      match Constr.kind term with
      | _ when !budget < 0 -> ()
      | Evar (evar, _) ->
          (match Hashtbl.find_opt first evar with
          | Some child -> if child > i && parent.(child) < 0 then parent.(child) <- i
          | None ->
              if not (Hashtbl.mem seen evar) then (
                Hashtbl.add seen evar ();
                enter evar));
          (* A rewrite in a hypothesis leaves its side conditions among the next goal's arguments. *)
          Constr.iter walk term
      | _ -> Constr.iter walk term
    and enter evar = Option.iter walk (Compat.evar_body sigma evar) in
    if Hashtbl.find last goal = i then enter goal
  in
  Array.iteri adopt goals;
  parent

let goals_of = Array.map (fun step -> step.goal)

let maker sigma goal earlier =
  match steps_in sigma @ earlier with
  | [] -> None
  | newest :: _ as steps ->
      let steps = Array.of_list (List.rev ({ newest with goal } :: steps)) in
      let parent = CArray.last (parents sigma (goals_of steps)) in
      if parent < 0 then None else Some steps.(parent)

let describe ~printed source final steps =
  Outline.refresh ();
  let steps = Array.of_list steps and table = Describe.table ~printed in
  let parent = parents final (goals_of steps) in
  let step i { span; env; sigma; conclusion; _ } =
    let state = Describe.state table sigma env conclusion in
    let tactic = Describe.tactic env (Source.excerpt source span) in
    Wire.(List [ state; tactic; Int (Source.line source (fst span)); Int parent.(i) ])
  in
  let steps = Wire.List (Array.to_list (Array.mapi step steps)) in
  ("steps", steps) :: Describe.new_terms table
