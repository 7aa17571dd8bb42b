module E = Expression

let oriented (claim : Claim.t) =
  match E.sides claim.conclusion with
  | Some (symbol, a, b) when symbol.role = Equality && Option.is_empty (Widening.rule claim) ->
      let turned = { claim with conclusion = E.apply symbol [ b; a ] } in
      if Option.has_some (Widening.rule turned) then turned else claim
  | _ -> claim

let computed scope (term : E.t) =
  let is_begun (part : E.t) =
    match part.node with
    | Applied ({ role = Defined; _ }, arguments) -> List.exists (E.has_role Constructor) arguments
    | _ -> false
  in
  if not (List.exists is_begun (E.parts term)) then term
  else
    let result = E.read scope (Tacred.simpl (Scope.env scope) (Scope.sigma scope) (E.term term)) in
    if result.size > term.size + 3 || List.exists (E.has_role Opaque) (E.parts result) then term
    else result

let is_arithmetic scope terms =
  let sigma = Scope.sigma scope in
  let is_known (part : E.t) =
    (not (E.has_role Defined part || E.has_role Other part))
    || Arithmetic.is_arithmetic
         (Operator.of_tree (Scope.env scope) sigma (Outline.of_term sigma (E.term part)))
  in
  (Arithmetic.reach ()).whole && List.for_all is_known (List.concat_map E.parts terms)

let rec nesting (term : E.t) =
  match term.node with
  | Applied (_, arguments) ->
      Bool.to_int (E.has_role Defined term) + List.fold_left max 0 (List.map nesting arguments)
  | Variable _ -> 0

(* Calls within calls make a lemma hard to prove, and of little use elsewhere. One that has the very
   left side of a claim above it mostly says the same again. *)
let weight ~above (claim : Claim.t) =
  let deepest = List.fold_left max 0 (List.map nesting (Claim.terms claim)) in
  let sides (claim : Claim.t) =
    Option.cata (fun (_, a, b) -> [ a; b ]) [] (E.sides claim.conclusion)
  in
  let is_instance own other =
    E.has_role Defined other && Option.has_some (E.fit ~is_free:(fun _ -> true) [] other own)
  in
  let is_echo =
    List.exists
      (fun own -> List.exists (is_instance own) (List.concat_map sides above))
      (Amounts.first 1 (sides claim))
  in
  Claim.size claim + (4 * max 0 (deepest - 2)) + (4 * Bool.to_int is_echo)

let is_padded scope (term : E.t) =
  let stands_for (part : E.t) (argument : E.t) =
    argument.sort.key = part.sort.key
    && (not (E.is_variable argument && part.sort.is_prop))
    && Claim.holds scope { premises = []; conclusion = E.equation scope part argument }
  in
  let is_idle (part : E.t) =
    match part.node with
    | Applied ({ role = Defined; _ }, arguments) -> List.exists (stands_for part) arguments
    | _ -> false
  in
  List.exists is_idle (E.parts term)

let is_lopsided (claim : Claim.t) =
  let lacks a b = List.exists (fun x -> not (E.occurs x a)) (E.variables [ b ]) in
  match E.sides claim.conclusion with
  | Some ({ role = Equality; _ }, a, b) -> claim.premises == [] && lacks a b && lacks b a
  | _ -> false

let derived_weight = 8
let reducible_weight = 3

let redundancy ~smaller (claim : Claim.t) =
  let normal = (Widening.normal ~by:smaller claim).conclusion in
  let is_trivial = Option.cata (fun (_, a, b) -> E.equal a b) false (E.sides normal) in
  if is_trivial || List.exists (fun from -> Claim.follows ~from claim) smaller then derived_weight
  else if E.equal normal claim.conclusion then 0
  else reducible_weight

let compare_sides left a b =
  let rank (right : E.t) =
    let in_order = List.filter (fun x -> E.occurs x right) (E.variables [ left ]) in
    (right.size, not (CList.equal E.equal in_order (E.variables [ right ])))
  in
  compare (rank a) (rank b)
