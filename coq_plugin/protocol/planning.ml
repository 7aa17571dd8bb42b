type settings = {
  favoured : string list;
  closers : string list;
  ssreflect : bool;
  seconds : float;
  slack : float;
}

(* About what one core does. Saturation counts its work, so that a result does not depend on the load. *)
let effort_per_second = 1e7
let telling_seconds = 0.5

(* When Coq refuses what saturation found, it has a second try without what may be to blame. *)
let saturate runner index node { favoured; ssreflect; seconds; slack; _ } =
  let favoured = List.map Outline.hash favoured
  and effort = int_of_float (seconds *. effort_per_second) in
  let goal = Proposal.goal (Runner.goal runner node) and is_spent = ref true in
  let attempt doubts =
    let doubted = doubts @ Barred.labels (Runner.barred runner) in
    match
      Deadline.within
        (slack *. (0.25 +. (4. *. seconds)))
        (fun () -> Saturation.prove index goal ~favoured ~doubted ~effort)
    with
    | Done (Proved (store, derivation)) ->
        is_spent := false;
        let tell () =
          Narration.tell runner node store ~ssreflect ~seconds:(slack *. telling_seconds) derivation
        in
        Fault.tolerate "writing out what saturation found" tell
    | Done Unfinished | Late -> None
    | Done Saturated ->
        is_spent := false;
        None
    | Failed e ->
        Fault.note "saturating a goal" e;
        is_spent := false;
        None
  in
  let plan =
    match attempt [] with
    | None -> Plan.Open
    | Some (plan, doubts) when doubts = [] || Plan.open_goals plan = 0 -> plan
    | Some (plan, doubts) -> (
        match attempt doubts with
        | Some (other, _) when Plan.open_goals other = 0 -> other
        | _ -> plan)
  in
  (plan, !is_spent)

(* Of the time for a case analysis, what the saturation of one case may take. *)
let share_of_a_case = 0.06

let by_cases runner index node settings =
  let began = Unix.gettimeofday () and seconds = settings.slack *. settings.seconds in
  let close node =
    let deciders = Arithmetic.(tactics (reach ())) in
    let is_numeric () = Arithmetic.is_arithmetic_goal (Proposal.goal (Runner.goal runner node)) in
    match
      Plan.closed_by runner node
        ([ "assumption"; "reflexivity"; "congruence" ] @ if is_numeric () then deciders else [])
    with
    | Some plan -> Some plan
    | None -> (
        match
          saturate runner index node { settings with seconds = share_of_a_case *. settings.seconds }
        with
        | plan, _ when Plan.open_goals plan = 0 -> Some plan
        | _ -> Plan.closed_by runner node ("auto" :: settings.closers))
  in
  let plan = Casework.split runner node ~seconds ~close in
  (plan, Unix.gettimeofday () -. began > seconds)

let run runner index node settings procedure =
  Clauses.prepare index;
  Plan.slack := settings.slack;
  match procedure with
  | "saturation" -> saturate runner index node settings
  | "cases" -> by_cases runner index node settings
  | "safe steps" -> (Casework.tidy runner node ~seconds:(settings.slack *. settings.seconds), false)
  | other -> invalid_arg ("no procedure is called " ^ other)
