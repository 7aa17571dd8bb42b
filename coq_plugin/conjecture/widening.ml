module E = Expression

let parts claim = List.concat_map E.parts (Claim.terms claim)

let stripped scope (claim : Claim.t) =
  match E.sides claim.conclusion with
  | Some ({ role = Equality; _ }, { node = Applied (f, xs); _ }, { node = Applied (g, ys); _ })
    when f.id = g.id -> (
      match List.filter (fun (x, y) -> not (E.equal x y)) (List.combine xs ys) with
      | [ (x, y) ] -> [ { claim with conclusion = E.equation scope x y } ]
      | _ -> [])
  | _ -> []

let weakened (claim : Claim.t) =
  let without dropped = { claim with premises = List.filter (( != ) dropped) claim.premises } in
  List.map without (List.stable_sort (fun (a : E.t) b -> b.size - a.size) claim.premises)

(* With a new variable for those occurrences of a subterm whose numbers are chosen. *)
let abstracted scope claim (part : E.t) is_chosen =
  let variable = E.fresh scope part.sort (Claim.terms claim) and seen = ref (-1) in
  let put other =
    if not (E.equal other part) then None
    else (
      incr seen;
      Some (if is_chosen !seen then variable else other))
  in
  Claim.map (E.replace put) claim

let compound claim =
  List.filter (fun (part : E.t) -> not (E.is_variable part || part.sort.is_prop)) (parts claim)
  |> E.distinct
  |> List.stable_sort (fun (a : E.t) b -> b.size - a.size)

let wholly scope claim =
  List.map (fun part -> abstracted scope claim part (fun _ -> true)) (compound claim)

let most_occurrences = 6

let apart scope claim =
  let all = parts claim in
  let ways (part : E.t) =
    let count = List.length (List.filter (E.equal part) all) in
    (* To choose some occurrences of a variable is the same as to choose the others. *)
    let choices = if E.is_variable part then 1 lsl (count - 1) else (1 lsl count) - 1 in
    if part.sort.is_prop || count < 3 || count > most_occurrences then []
    else
      List.init (choices - 1) (fun bits ->
          abstracted scope claim part (fun i -> (bits + 1) land (1 lsl i) <> 0))
  in
  List.concat_map ways (compound claim @ E.variables (Claim.terms claim))

(* Premises that hardly any sample satisfies would let a false claim pass. *)
let rec widen scope ~least moves claim =
  let only_names premise =
    match E.sides premise with
    | Some ({ role = Equality; _ }, a, b) -> E.is_variable a || E.is_variable b
    | _ -> false
  in
  let holds (wider : Claim.t) =
    let count (claim : Claim.t) = List.length (List.filter only_names claim.premises) in
    count wider <= count claim
    && match Claim.test scope wider with Passed passed -> passed >= least | _ -> false
  in
  match List.find_map (fun move -> List.find_opt holds (move claim)) moves with
  | Some wider -> widen scope ~least moves wider
  | None -> claim

let rec without_shared scope (claim : Claim.t) =
  let is_shared part =
    E.has_role Defined part
    && Option.cata
         (fun (_, a, b) -> E.occurs part a && E.occurs part b)
         false (E.sides claim.conclusion)
  in
  match List.find_opt is_shared (compound claim) with
  | Some part -> without_shared scope (abstracted scope claim part (fun _ -> true))
  | None -> claim

let widest scope (claim : Claim.t) =
  let stripped = stripped scope and wholly = wholly scope and apart = apart scope in
  match Claim.test scope claim with
  | Refuted -> []
  | Untested ->
      let bare = { claim with premises = [] } in
      let wider = without_shared scope bare in
      if wider == bare || Claim.test scope wider = Refuted then [] else [ wider ]
  | Passed passed ->
      let widen = widen scope ~least:(min passed 20) in
      widen [ weakened; stripped; wholly; apart ] claim
      ::
      (if claim.premises == [] then [] else [ widen [ wholly; weakened; stripped; apart ] claim ])

(* A result may have no variable that the match leaves open. *)
let used ~general ((left : E.t), right) tree =
  let is_free variable = List.exists (E.equal variable) general in
  let is_settled =
    List.for_all (fun x -> E.occurs x left || not (is_free x)) (E.variables [ right ])
  in
  if E.equal tree right && E.occurs left right then Some tree
  else if is_settled && not (is_free left || (left.size = 1 && E.has_role Constructor left)) then
    Option.map (fun known -> E.instance known right) (E.fit ~is_free [] left tree)
  else None

let rewritten ~by (claim : Claim.t) =
  let rules =
    let sides ((fact : Claim.t), general) =
      Option.map (fun (_, a, b) -> (general, a, b)) (E.sides fact.conclusion)
    in
    List.filter_map sides by
  in
  let forward (general, a, b) = used ~general (a, b)
  and back (general, a, b) = used ~general (b, a) in
  let everywhere use = E.replace (fun tree -> List.find_map (fun rule -> use rule tree) rules) in
  let results use =
    let twice tree = everywhere use (everywhere use tree) in
    match E.sides claim.conclusion with
    | None -> [ everywhere use claim.conclusion ]
    | Some (symbol, a, b) ->
        let a' = everywhere use a and b' = everywhere use b in
        List.map (E.apply symbol)
          [ [ a'; b ]; [ a; b' ]; [ a'; b' ]; [ twice a; b ]; [ a; twice b ] ]
  in
  let in_premises use =
    let is_equivalence premise =
      Option.cata (fun (_, (a : E.t), _) -> a.sort.is_prop) false (E.sides premise)
    in
    match List.partition is_equivalence claim.premises with
    | [], _ | _, [] -> []
    | _, others -> [ { claim with premises = List.map (everywhere use) others } ]
  in
  E.distinct (claim.conclusion :: (results forward @ results back))
  |> List.filter (fun (conclusion : E.t) -> conclusion.size <= claim.conclusion.size + 12)
  |> List.map (fun conclusion -> { claim with conclusion })
  |> Fun.flip ( @ ) (in_premises forward @ in_premises back)

let rule (claim : Claim.t) =
  match E.sides claim.conclusion with
  | Some ({ role = Equality; _ }, a, b) when E.has_role Defined a ->
      let fits part = Option.has_some (E.fit ~is_free:(fun _ -> true) [] a part) in
      let is_settled = List.for_all (fun x -> E.occurs x a) (E.variables [ b ]) in
      if is_settled && not (List.exists fits (E.parts b)) then Some (a, b) else None
  | _ -> None

let most_rounds = 4

let normal ~by (claim : Claim.t) =
  let rules = List.filter_map rule (List.filter (fun (c : Claim.t) -> c.premises == []) by) in
  let use tree (a, b) = used ~general:(E.variables [ a ]) (a, b) tree in
  let round tree _ = E.replace (fun tree -> List.find_map (use tree) rules) tree in
  { claim with conclusion = List.fold_left round claim.conclusion (List.init most_rounds Fun.id) }
