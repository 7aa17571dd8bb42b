type t = Step of string * (int * t) list | Open

let seconds = 0.1
let slack = ref 1.

let attempt runner node tactic =
  match Runner.attempt runner node ~seconds:(!slack *. seconds) tactic with
  | Ok (made, left)
    when made = List.length left && List.for_all (fun (s : Runner.summary) -> not s.has_evar) left
    ->
      Some (List.map (fun (s : Runner.summary) -> s.number) left)
  | _ -> None

let closed_by runner node =
  List.find_map (fun tactic ->
      if attempt runner node tactic = Some [] then Some (Step (tactic, [])) else None)

let rec open_goals = function
  | Open -> 1
  | Step (_, below) -> List.fold_left (fun n (_, plan) -> n + open_goals plan) 0 below

let rec moves = function
  | Open -> [ None ]
  | Step (tactic, below) ->
      Some (tactic, List.length below) :: List.concat_map (fun (_, plan) -> moves plan) below

let rec left node = function
  | Open -> [ node ]
  | Step (_, below) -> List.concat_map (fun (next, plan) -> left next plan) below
