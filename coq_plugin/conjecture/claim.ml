module E = Expression

type t = { premises : E.t list; conclusion : E.t }

let read scope statement =
  let sigma = Scope.sigma scope in
  let rec enter premises bound statement =
    let env = Scope.env scope in
    match Compat.view sigma statement with
    | Binder ("forall", _, [ premise ], rest)
      when EConstr.Vars.noccurn sigma 1 rest && Operator.is_proposition env sigma premise ->
        enter (E.read scope premise :: premises) bound (EConstr.Vars.subst1 EConstr.mkProp rest)
    | Binder ("forall", name, [ typ ], rest) ->
        let name = match name with Name name -> name | Anonymous -> Names.Id.of_string "x" in
        let is_data = E.is_data scope typ in
        let is_same name =
          (not is_data)
          && Reductionops.is_conv env sigma typ
               (Retyping.get_type_of env sigma (EConstr.mkVar name))
        in
        let is_taken name = Compat.has_variable env name && not (is_same name) in
        let name = Namegen.next_ident_away_from name is_taken in
        Scope.declare scope name typ;
        let variable = EConstr.mkVar name in
        let bound = if is_data then E.read scope variable :: bound else bound in
        enter premises bound (EConstr.Vars.subst1 variable rest)
    | _ -> ({ premises = List.rev premises; conclusion = E.read scope statement }, bound)
  in
  enter [] [] statement

let terms claim = claim.premises @ [ claim.conclusion ]

let map f claim =
  let premises = CList.map_left f claim.premises in
  { premises; conclusion = f claim.conclusion }

let size claim = List.fold_left (fun n (each : E.t) -> n + each.size) 0 (terms claim)

let orientations claim =
  match E.sides claim.conclusion with
  | Some (symbol, a, b) when symbol.role = Equality ->
      [ claim; { claim with conclusion = E.apply symbol [ b; a ] } ]
  | _ -> [ claim ]

let key scope claim =
  let digest claim =
    let rename known (variable : E.t) =
      (variable, E.fresh scope variable.sort (List.map snd known)) :: known
    in
    let known = List.fold_left rename [] (E.variables (claim.conclusion :: claim.premises)) in
    let digest term = (E.instance known term).digest in
    let premises = List.sort Int.compare (List.map digest claim.premises) in
    List.fold_left Outline.mix (digest claim.conclusion) premises
  in
  List.fold_left min max_int (List.map digest (orientations claim))

let follows ~from claim =
  let fit = E.fit ~is_free:(fun _ -> true) in
  let rec are_met premises known =
    match premises with
    | [] -> true
    | premise :: rest ->
        List.exists
          (fun own -> Option.cata (are_met rest) false (fit known premise own))
          claim.premises
  in
  let fits from =
    Option.cata (are_met from.premises) false (fit [] from.conclusion claim.conclusion)
  in
  List.exists fits (orientations from)

type verdict = Refuted | Passed of int | Untested

(* Hardly any sample satisfies [f x = Some y], so such a premise gives [y] its value instead. *)
let solved ~earlier premise =
  let is_open (other : E.t) pattern =
    let is_new part = E.is_variable part && not (List.exists (E.occurs part) (other :: earlier)) in
    List.for_all (fun part -> is_new part || E.has_role Constructor part) (E.parts pattern)
  in
  match E.sides premise with
  | Some ({ role = Equality; _ }, a, b) when not a.sort.is_prop ->
      if is_open a b then Some (b, a) else if is_open b a then Some (a, b) else None
  | _ -> None

let rec bind given (pattern : E.t) (value : Value.t) =
  match (pattern.node, value) with
  | Variable name, _ -> given := Names.Id.Map.add name value !given
  | Applied (_, patterns), Data (_, fields) when List.length patterns = Array.length fields ->
      List.iteri (fun i pattern -> bind given pattern fields.(i)) patterns
  | _ -> ()

let enough = 80 (* samples that satisfy the premises *)
let most_undecided = 16
let enough_if_slow = 24
let slow = 30_000 (* recursive calls *)
let little_fuel = 800 (* for each sample, once one has been undecided *)

let test scope claim =
  let prepare earlier premise = (premise :: earlier, (solved ~earlier premise, premise)) in
  let premises = snd (CList.fold_left_map prepare [] claim.premises) in
  (* The truth of the premises, and then that of the conclusion. *)
  let outcome ?fuel sample =
    let given = ref Names.Id.Map.empty and truth term = Scope.truth sample (E.value term) in
    let meet so_far (solution, premise) =
      Truth.both so_far @@ fun () ->
      Option.iter (fun (pattern, other) -> bind given pattern (E.value other)) solution;
      truth premise
    in
    Scope.compute scope ~given ?fuel sample @@ fun () ->
    match List.fold_left meet Holds premises with
    | Holds -> (Truth.Holds, truth claim.conclusion)
    | other -> (other, Unsure)
  in
  let spent = Value.meter () in
  let rec from order ~passed ~undecided =
    let next = from (order + 1) in
    if passed >= enough_if_slow && spent () > slow then Passed passed
    else if undecided > most_undecided + (order / 2) then Untested
    else
      match if passed < enough then Scope.sample scope order else None with
      | None -> if order < enough then Untested else Passed passed
      | Some sample -> (
          match outcome ?fuel:(if undecided > 0 then Some little_fuel else None) sample with
          | Some (Holds, Fails) -> Refuted
          | Some (Holds, Holds) -> next ~passed:(passed + 1) ~undecided
          | Some (Fails, _) -> next ~passed ~undecided
          | _ -> next ~passed ~undecided:(undecided + 1))
  in
  from 0 ~passed:0 ~undecided:0

let least_passed = 4
let holds scope claim = match test scope claim with Passed n -> n >= least_passed | _ -> false
