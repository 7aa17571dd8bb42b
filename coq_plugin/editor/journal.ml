open Tactician_store_plugin

type step = { goal : Evar.t; text : string; line : int; state : Wire.json; tactic : Wire.json }
type trace = { table : Describe.table; steps : step list }

type entry = {
  key : int;
  constant : Names.Constant.t;
  is_complete : bool;
  report : Wire.json Lazy.t;
}

(* A proof's steps ride in its evar map, which follows both backtracking and undo. *)
let (get_trace : Evd.evar_map -> trace option), set_trace = Compat.evar_map_slot "journal"

(* Coq drops at Qed whatever a proof put in its state, so finished proofs are kept outside it, one
   under each name. One counts while its lemma is in the environment. An editor may bring a lemma
   back from its cache without running it, so an unfinished attempt displaces no complete one. *)
let entries : (string, entry) Hashtbl.t = Hashtbl.create 64
let newest : entry option ref = ref None
let parents sigma goals = Recorder.parents sigma (Array.of_list goals)

let report name path sigma { table; steps } =
  let steps = List.rev steps in
  let parent = parents sigma (List.map (fun step -> step.goal) steps) in
  let sent i step = Wire.(List [ step.state; step.tactic; Int step.line; Int parent.(i) ]) in
  let named =
    Wire.
      [
        ("proof", String (Names.Id.to_string name)); ("path", String path); ("ending", String "Qed");
      ]
  in
  let line = (List.hd steps).line and steps = List.mapi sent steps in
  let terms = Describe.new_terms ~again:true table in
  Wire.(Object (named @ [ ("line", Int line); ("steps", List steps) ] @ terms))

let is_solved sigma { steps; _ } =
  match Compat.evar_body sigma (CList.last steps).goal with
  | Some term -> not (Evarutil.has_undefined_evars sigma (EConstr.of_constr term))
  | None -> false

let keep name ~has_goals sigma =
  get_trace sigma
  |> Option.iter @@ fun trace ->
     let constant = Compat.constant_here name
     and path = String.concat "." (Compat.open_modules ()) in
     let finish entry =
       if not (Names.Constant.UserOrd.equal entry.constant constant) then
         ignore (Lazy.force entry.report)
     in
     Option.iter finish !newest (* which lets its evar map go *);
     let is_complete = (not has_goals) && is_solved sigma trace in
     match Hashtbl.find_opt entries (Names.Constant.to_string constant) with
     | Some old when old.is_complete && not is_complete -> ()
     | _ ->
         let key = Option.cata (fun entry -> entry.key + 1) 0 !newest in
         let entry = { key; constant; is_complete; report = lazy (report name path sigma trace) } in
         newest := Some entry;
         Hashtbl.replace entries (Names.Constant.to_string constant) entry

let note ({ place; text; _ } : Compat.leaf) focused sigma =
  let env = Proofview.Goal.env focused and line = place.line_nb in
  let trace =
    match get_trace sigma with
    | Some trace -> trace
    | None -> { table = Describe.table ~printed:true; steps = [] }
  in
  Outline.refresh ();
  let state = Describe.state trace.table sigma env (Proofview.Goal.concl focused) in
  let tactic = Describe.tactic env (Source.excerpt (Source.of_text text) (0, String.length text)) in
  set_trace sigma
    {
      trace with
      steps = { goal = Proofview.Goal.goal focused; text; line; state; tactic } :: trace.steps;
    }

let proofs () =
  let standing _ entry keys = if Compat.is_proved entry.constant then entry.key :: keys else keys in
  List.sort Int.compare (Hashtbl.fold standing entries [])

let proof key =
  Hashtbl.fold
    (fun _ entry found -> if entry.key = key then Lazy.force entry.report else found)
    entries Wire.Null

let maker sigma goal =
  let is_asking step = Evar.equal step.goal goal && CString.is_prefix "synth" step.text in
  let steps =
    List.rev
      (List.filter
         (fun step -> not (is_asking step))
         (Option.cata (fun t -> t.steps) [] (get_trace sigma)))
  in
  let parent = CArray.last (parents sigma (List.map (fun step -> step.goal) steps @ [ goal ])) in
  if parent < 0 then None else Some (List.nth steps parent).text
