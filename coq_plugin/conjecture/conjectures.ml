module E = Expression

type goal = Evd.evar_map * Environ.env * EConstr.t

type t = {
  statement : string;
  in_full : string;
  name : string;
  key : int;
  origin : string;
  size : int;
  passed : int;
}

let most_facts = 10
let largest_fact = 60

(* A goal's own facts, oldest first, each with the variables in which it is general. *)
let facts scope ~chosen goal =
  let is_read (name, (tree : Outline.t)) =
    (not (Scope.is_fixed name)) && chosen (Names.Id.to_string name) && tree.size <= 4 * largest_fact
  in
  List.filter is_read (Proposal.facts (Proposal.goal goal))
  |> List.rev_map (fun (_, (tree : Outline.t)) -> Claim.read scope tree.term)

(* The goal, with those of its facts that are not general. *)
let claim_of scope facts (_, _, conclusion) : Claim.t =
  let plain ((fact : Claim.t), general) =
    if general == [] && fact.premises == [] && fact.conclusion.size <= largest_fact then
      Some fact.conclusion
    else None
  in
  let own, _ = Claim.read scope conclusion in
  let premises = List.filter_map plain facts @ own.premises in
  { own with premises = List.rev (Amounts.first most_facts (List.rev premises)) }

(* The tops of a term that have at most so many functions, each with the number that it has. A
   subterm that is cut off stays, and is marked. *)
type top = Cut of E.t | Kept of E.symbol * top list

let rec tops room (term : E.t) =
  match term.node with
  | Applied (symbol, arguments) when room > 0 && symbol.role <> Opaque ->
      let extend ways argument =
        let more (used, kept) =
          List.map
            (fun (own, top) -> (used + own, top :: kept))
            ((0, Cut argument) :: tops (room - used) argument)
        in
        List.concat_map more ways
      in
      List.fold_left extend [ (1, []) ] arguments
      |> List.map (fun (used, kept) -> (used, Kept (symbol, List.rev kept)))
  | _ -> []

let as_pattern scope ~shared top =
  let known = ref [] in
  let rec build = function
    | Kept (symbol, tops) -> E.apply symbol (CList.map_left build tops)
    | Cut term -> (
        match List.find_opt (fun (other, _) -> shared && E.equal term other) !known with
        | Some (_, variable) -> variable
        | None ->
            known := (term, E.fresh scope term.sort (List.map snd !known)) :: !known;
            snd (List.hd !known))
  in
  build top

let most_functions = 3
let most_variables = 4
let most_patterns = 40

(* What the left side of a lemma might be: the top of a call that does not compute. *)
let patterns scope terms =
  let is_call (part : E.t) = E.has_role Defined part && not (part.sort.is_prop && part.size < 2) in
  let calls = E.distinct (List.filter is_call (List.concat_map E.parts terms)) in
  let is_fit (pattern : E.t) =
    let variables = E.variables [ pattern ] in
    variables != []
    && List.length variables <= most_variables
    && List.for_all (fun (x : E.t) -> not x.sort.is_prop) variables
  in
  List.concat_map (tops most_functions) calls
  |> List.stable_sort (fun (a, _) (b, _) -> a - b)
  |> List.concat_map (fun (_, top) ->
         List.map (fun shared -> as_pattern scope ~shared top) [ false; true ])
  |> List.filter is_fit |> E.distinct |> Amounts.first most_patterns

(* What may follow from one test alone: that two of its arguments are equal, or another test. *)
let consequences scope symbols (fact : E.t) : Claim.t list =
  match E.sides fact with
  | Some (equals, ({ node = Applied (test, ([ _; _ ] as arguments)); _ } as call), result)
    when equals.role = Equality && test.role = Defined && result.size = 1
         && E.has_role Constructor result
    -> (
      match as_pattern scope ~shared:false (Kept (test, List.map (fun x -> Cut x) arguments)) with
      | { node = Applied (_, [ x; y ]); _ } as general when x.sort.key = y.sort.key ->
          let gives sorts (symbol : E.symbol) =
            List.map (fun (sort : E.sort) -> sort.key) (symbol.output :: symbol.inputs)
            = List.map (fun (term : E.t) -> term.sort.key) sorts
          in
          let results = List.map (fun s -> E.apply s []) (List.filter (gives [ call ]) symbols) in
          let calls symbol = [ E.apply symbol [ x; y ]; E.apply symbol [ y; x ] ] in
          let equations call = List.map (fun result -> E.apply equals [ call; result ]) results in
          let others = List.concat_map calls (List.filter (gives [ call; x; y ]) symbols) in
          let premises = [ E.apply equals [ general; result ] ] in
          E.equation scope x y
          :: List.concat_map equations (List.filter (fun o -> not (E.equal o general)) others)
          |> List.map (fun conclusion : Claim.t -> { premises; conclusion })
      | _ -> [])
  | _ -> []

(* For [f (g a b)], the terms that are made of [f a] and [f b] in one step. They are too large for a
   brief enumeration, and the commonest right sides of all. *)
let distributed symbols (pattern : E.t) =
  let calls =
    List.filter (fun (part : E.t) -> not (E.is_variable part)) (List.tl (E.parts pattern))
  in
  let with_part (call : E.t) =
    let put part =
      E.replace (fun other -> if E.equal other call then Some part else None) pattern
    in
    List.map put (List.filter (fun (x : E.t) -> x.sort.key = call.sort.key) (E.variables [ call ]))
  in
  let smaller = List.concat_map with_part calls in
  let of_sort (sort : E.sort) = List.filter (fun (x : E.t) -> x.sort.key = sort.key) smaller in
  let joined (symbol : E.symbol) =
    match symbol.inputs with
    | [ first; second ] when symbol.output.key = pattern.sort.key ->
        CList.cartesian (fun a b -> E.apply symbol [ a; b ]) (of_sort first) (of_sort second)
    | _ -> []
  in
  List.concat_map joined symbols

(* People put the side that is to be rewritten first. *)
let oriented (claim : Claim.t) =
  match E.sides claim.conclusion with
  | Some (symbol, a, b) when symbol.role = Equality && Option.is_empty (Widening.rule claim) ->
      let turned = { claim with conclusion = E.apply symbol [ b; a ] } in
      if Option.has_some (Widening.rule turned) then turned else claim
  | _ -> claim

(* People write [a + total l], and not [total (a :: l)]. *)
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

(* [lia] needs no lemma. *)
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

let most_for_a_pattern = 2
let least_passed = 4

let find ((sigma, env, _) as goal) ~helpers ~above ~templates ~terms ~seconds =
  let scope = Scope.create env sigma and is_own name = not (List.mem name helpers) in
  let found = ref [] and seen = Outline.Table.create 64 in
  let explore () =
    let own = facts scope ~chosen:is_own goal in
    let lemmas = List.map fst (facts scope ~chosen:(fun name -> not (is_own name)) goal) in
    let of_other ((sigma, env, _) as goal) =
      let scope = Scope.create env sigma in
      claim_of scope (facts scope ~chosen:is_own goal) goal
    in
    let claim = claim_of scope own goal and above = List.map of_other above in
    let is_new claim = not (List.exists (fun from -> Claim.follows ~from claim) (lemmas @ above)) in
    let offer origin claim =
      let claim = oriented claim and key = Claim.key scope claim in
      let is_fresh =
        (not (Outline.Table.mem seen key))
        && is_new claim
        && not (is_arithmetic scope (Claim.terms claim))
      in
      Outline.Table.replace seen key ();
      match if is_fresh then Phrasing.statement scope claim else None with
      | None -> ()
      | Some (statement, in_full) ->
          let passed = match Claim.test scope claim with Passed count -> count | _ -> -1 in
          let name = Phrasing.name claim and size = weight ~above claim in
          found := { statement; in_full; name; key; origin; size; passed } :: !found
    in
    let variants =
      Widening.rewritten ~by:own claim
      |> List.concat_map (fun each -> [ Widening.normal ~by:lemmas each; each ])
      |> CList.uniquize_key (fun (each : Claim.t) -> each.conclusion.digest)
    in
    List.iter (fun each -> List.iter (offer "generalised") (Widening.widest scope each)) variants;
    let conclusions =
      List.map (fun (each : Claim.t) -> each.conclusion) variants
      |> List.filter (fun each -> nesting each <= nesting claim.conclusion)
    in
    let is_here (term : E.t) =
      let own x = if E.is_variable x then Some (E.variable scope x.sort 0) else None in
      let names = Termops.collect_vars sigma (E.term (E.replace own term)) in
      Names.Id.Set.for_all (Compat.has_variable (Scope.env scope)) names
    in
    let symbols =
      Signature.of_terms scope
        (List.filter is_here (List.concat_map Claim.terms above) @ Claim.terms claim)
    in
    let passes claim =
      match Claim.test scope claim with Passed count -> count >= least_passed | _ -> false
    in
    List.iter (offer "implied")
      (List.filter passes (List.concat_map (consequences scope symbols) claim.premises));
    let complete (pattern : E.t) =
      let is_other (origin, other) =
        let other = computed scope other in
        let claim : Claim.t = { premises = []; conclusion = E.equation scope pattern other } in
        if (not (E.occurs pattern other)) && passes claim then Some (origin, claim) else None
      in
      let shaped =
        List.concat_map (fun each -> Templates.right_sides each symbols pattern) templates
      in
      let from origin = List.map (fun other -> (origin, other)) in
      let rec take count = function
        | next :: rest when count < most_for_a_pattern -> (
            match is_other next with
            | Some (origin, claim) ->
                let before = !found in
                List.iter (offer origin) (Widening.widest scope claim);
                take (count + Bool.to_int (!found != before)) rest
            | None -> take count rest)
        | _ -> ()
      in
      from "enumerated"
        (Bank.alike scope symbols ~most:terms pattern @ distributed symbols pattern)
      @ from "template" shaped
      |> CList.uniquize_key (fun (_, (other : E.t)) -> other.digest)
      |> List.stable_sort (fun (_, (a : E.t)) (_, (b : E.t)) -> a.size - b.size)
      |> take 0
    in
    let is_reduced pattern =
      let claim : Claim.t = { premises = []; conclusion = pattern } in
      E.equal (Widening.normal ~by:lemmas claim).conclusion pattern
      && not (is_arithmetic scope [ pattern ])
    in
    List.iter complete (List.filter is_reduced (patterns scope (conclusions @ claim.premises)))
  in
  (match Deadline.within seconds explore with
  | Failed e -> Fault.note "looking for conjectures" e
  | Done () | Late -> ());
  List.rev !found
