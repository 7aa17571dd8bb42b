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

let most_for_a_pattern = 2
let second_weight = 2 (* for each right side that a pattern has had already *)

let weighed found =
  let add (smaller, all) (claim, each) =
    (claim :: smaller, { each with size = each.size + Merit.redundancy ~smaller claim } :: all)
  in
  List.stable_sort (fun (_, a) (_, b) -> a.size - b.size) found
  |> List.fold_left add ([], [])
  |> snd |> List.rev

let find ((sigma, env, _) as goal) ~helpers ~above ~terms ~seconds =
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
    let offer ?(extra = 0) origin claim =
      let claim = Merit.oriented claim and key = Claim.key scope claim in
      let is_fresh =
        (not (Outline.Table.mem seen key))
        && is_new claim
        && (not (Merit.is_lopsided claim))
        && not (Merit.is_arithmetic scope (Claim.terms claim))
      in
      Outline.Table.replace seen key ();
      match if is_fresh then Phrasing.statement scope claim else None with
      | None -> ()
      | Some (statement, in_full) ->
          let passed = match Claim.test scope claim with Passed count -> count | _ -> -1 in
          let name = Phrasing.name claim and size = Merit.weight ~above claim + extra in
          found := (claim, { statement; in_full; name; key; origin; size; passed }) :: !found
    in
    let variants =
      Widening.rewritten ~by:own claim
      |> List.concat_map (fun each -> [ Widening.normal ~by:lemmas each; each ])
      |> CList.uniquize_key (fun each -> List.map (fun (x : E.t) -> x.digest) (Claim.terms each))
    in
    List.iter (fun each -> List.iter (offer "generalised") (Widening.widest scope each)) variants;
    let conclusions =
      List.map (fun (each : Claim.t) -> each.conclusion) variants
      |> List.filter (fun each -> Merit.nesting each <= Merit.nesting claim.conclusion)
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
    let passes = Claim.holds scope in
    List.iter (offer "implied")
      (List.filter passes (List.concat_map (Patterns.consequences scope symbols) claim.premises));
    let complete (pattern : E.t) =
      let rec take ~extra count = function
        | other :: rest when count < most_for_a_pattern ->
            let other = Merit.computed scope other and before = !found in
            let claim : Claim.t = { premises = []; conclusion = E.equation scope pattern other } in
            if E.occurs pattern other || (not (passes claim)) || Merit.is_padded scope other then
              take ~extra count rest
            else (
              List.iter (offer ~extra "enumerated") (Widening.widest scope claim);
              take ~extra:(extra + second_weight) (count + Bool.to_int (!found != before)) rest)
        | _ -> ()
      in
      Bank.alike scope symbols ~most:terms pattern @ Patterns.distributed symbols pattern
      |> E.distinct
      |> List.stable_sort (Merit.compare_sides pattern)
      |> take ~extra:0 0
    in
    let is_reduced pattern =
      let claim : Claim.t = { premises = []; conclusion = pattern } in
      E.equal (Widening.normal ~by:lemmas claim).conclusion pattern
      && not (Merit.is_arithmetic scope [ pattern ])
    in
    Patterns.left_sides scope (conclusions @ claim.premises)
    |> List.filter is_reduced |> List.iter complete
  in
  (match Deadline.within seconds explore with
  | Failed e -> Fault.note "looking for conjectures" e
  | Done () | Late -> ());
  weighed (List.rev !found)
