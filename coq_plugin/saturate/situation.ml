open Egraph
open Workbench
open Instantiation

let own_unfolding_cost = 0.7
let unfolding_cost = 1.3
let computing_cost = 0.4
let inversion_cost = 0.5

let is_equation s (node : node) =
  match (node.term.op.kind, node.args) with
  | Equality, _ -> true
  | Relation, [| a; _ |] ->
      let is_rival (sort, key) = sort = a.term.op.sort && key <> node.term.op.key in
      List.memq node.term.op.symbol s.equivalences
      && (not (List.memq node.term.op.symbol s.doubted))
      && not (List.exists is_rival s.asked)
  | _ -> false

let record s why claim =
  let number = Int.Map.cardinal s.frame.cited in
  let system = Linear.add s.frame.system (Option.map (fun _ -> number) why) claim in
  spend s 20;
  if system != s.frame.system then
    s.frame <-
      { s.frame with system; cited = Option.fold_right (Int.Map.add number) why s.frame.cited }

let invert s (node : node) why =
  let cost = node.cost +. inversion_cost and env = Ground.env s.store in
  let conclude (rules : Rules.t) =
    let claim = Ground.of_term s.store (Lazy.force rules.formula) in
    spend s (200 + (10 * claim.size));
    affirm s.graph (add s ~cost claim) (derived claim (fun () -> Inverted (Lazy.force why)))
  in
  let run () =
    spend s 20;
    Option.iter conclude
      (Rules.of_fact ~effort:s.effort env (Ground.sigma s.store) (Lazy.force node.term.term))
  in
  if not (node.is_copy || List.memq node.term.op.symbol s.doubted) then
    plan s cost (fun () ->
        (* Saturation overlooks types, so a fact may have none. *)
        try run () with e when CErrors.noncritical e || Fault.is_bug e -> ())

let on_true s (node : node) why =
  let conclude (target : node) by = affirm s.graph target (derived target.term by) in
  let part () = Derivation.Part (Lazy.force why) and cost = node.cost in
  Option.iter (record s (Some why))
    (if node.term.op.kind = Equality then None else Arithmetic.claim s.arithmetic node.term);
  match (node.term.op.kind, node.args) with
  | And, args -> Array.iter (fun arg -> conclude arg part) args
  | Or, args -> if not (Array.exists is_true args) then ask s cost (Split (node, why))
  | Exists, _ -> ask s cost (Split (node, why))
  | Forall, _ -> learn s node why
  | False, _ -> contradict s why
  | Iff, [| a; b |] ->
      let way (x : node) (y : node) =
        let direction = derived (Ground.implication s.store x.term y.term) part in
        when_true s.graph x (fun x ->
            conclude y (fun () -> Applied (Lazy.force direction, Lazy.force x)));
        when_wanted s y (fun wish -> desire s (Float.max wish cost +. 0.1) x)
      in
      way a b;
      way b a
  | Implies, [| a; b |] ->
      desire s (cost +. side_cost) a;
      when_true s.graph a (fun a -> conclude b (fun () -> Applied (Lazy.force why, Lazy.force a)))
  | Not, [| a |] ->
      desire s (cost +. (2. *. side_cost)) a;
      look_at s Holds cost node;
      when_true s.graph a (fun a ->
          contradict s
            (derived (Ground.falsity s.store) (fun () -> Applied (Lazy.force why, Lazy.force a))))
  | _, [| a; b |] when is_equation s node ->
      (* Unless a lemma has sides that no term can trigger, it is found from the sides. *)
      if a.root != b.root && cost < 1. then look_at s Holds cost node;
      if node.term.op.kind = Relation && a.root != b.root then loosen s.graph a;
      merge s.graph a b why
  | True, _ -> ()
  | _ ->
      invert s node why;
      look_at s Holds cost node

let check_equation s (node : node) =
  let is_exact () =
    node.term.op.kind = Relation
    || node.args.(0) == node.args.(1)
    || not (is_loose s.graph node.args.(0))
  in
  if is_equation s node && node.args.(0).root == node.args.(1).root && is_exact () then
    affirm s.graph node (derived node.term (fun () -> Chain (steps node.args.(0) node.args.(1))))

let definition s (node : node) =
  Computing.definition (Ground.env s.store) (Ground.sigma s.store) node.term.op

let compute s cost (node : node) =
  let key = Outline.mix (id node) (-1) in
  let run () =
    let with_value (arg : node) = (Option.default arg arg.root.value).term in
    let filled = Ground.with_args s.store node.term (Array.map with_value node.args) in
    let reduce (term : Ground.t) =
      spend s 40;
      if not (is_new s (Outline.mix term.id (-2))) then false
      else
        match Computing.step ~effort:s.effort s.store term with
        | None -> false
        | Some result ->
            let cost =
              cost +. (0.35 *. node_cost *. float (if result.is_value then 1 else result.size))
            in
            let before = add s ~cost term and after = add s ~cost result in
            merge s.graph before after
              (lazy { claim = Ground.equation s.store term result; by = Converted });
            when_wanted s node (fun wish -> desire s (Float.max wish cost) after);
            true
    in
    ignore (reduce (if definition s node = Plain then node.term else filled))
  in
  plan_once s key cost run

let consider_computing s (node : node) =
  let op = node.term.op in
  let has_value = Array.exists (fun (arg : node) -> Option.has_some arg.root.value) node.args in
  if
    not
      (node.is_copy || Operator.is_logical op || Computing.is_decision op
      || Arithmetic.is_interpreted s.arithmetic op)
  then
    if definition s node = Plain then
      let cost =
        if Computing.is_coercion op then 0.
        else if Option.cata Compat.is_in_this_file false op.reference then own_unfolding_cost
        else unfolding_cost
      in
      compute s (node.cost +. cost) node
    else if has_value && (op.kind = Match || definition s node <> Undefined) then
      compute s (node.cost +. computing_cost) node

let note_number s (node : node) (sum : Linear.sum) =
  let key =
    List.fold_left
      (fun h (v, factor) -> Outline.(mix (mix h v) factor))
      (Outline.mix node.term.op.sort sum.constant)
      sum.terms
  in
  List.iter (record s None) (Arithmetic.known s.arithmetic node.term);
  match Int.Map.find_opt key s.frame.by_sum with
  | Some twin ->
      merge s.graph node twin
        (lazy { claim = Ground.equation s.store node.term twin.term; by = Arithmetic [] })
  | None -> s.frame <- { s.frame with by_sum = Int.Map.add key node s.frame.by_sum }

let on_added s (node : node) =
  let conclude by = affirm s.graph node (derived node.term by) in
  spend s 40;
  when_true s.graph node (on_true s node);
  Option.iter (note_number s node) (Arithmetic.sum s.arithmetic node.term);
  consider_computing s node;
  match (node.term.op.kind, node.args) with
  | True, _ -> conclude (fun () -> Trivial)
  | And, [| a; b |] ->
      when_true s.graph a (fun a ->
          when_true s.graph b (fun b -> conclude (fun () -> Both (Lazy.force a, Lazy.force b))))
  | Or, [| a; b |] ->
      when_true s.graph a (fun a -> conclude (fun () -> Left (Lazy.force a)));
      when_true s.graph b (fun b -> conclude (fun () -> Right (Lazy.force b)))
  | (Equality | Relation), _ -> check_equation s node
  | (Function | Constructor), args ->
      if Option.has_some node.term.op.reference && (args <> [||] || node.term.op.kind = Function)
      then look_at s Present node.cost node
  | _ -> ()

(* A pattern may fit anew at a node whose arguments have changed, or at its parents. *)
let look_again s (node : node) =
  let cost = node.cost +. side_cost in
  spend s 2;
  if
    not
      (Operator.is_logical node.term.op && node.term.op.kind <> Equality && node.term.op.kind <> Not)
  then
    match (node.term.op.kind, wanted s node) with
    | (Function | Constructor), _ -> look_at s Present cost node
    | _, Some wish -> look_at s Wanted (Float.max wish node.cost +. side_cost) node
    | _ -> if is_true node && not (is_equation s node) then look_at s Holds cost node

let on_event s = function
  | Added node -> on_added s node
  | Contradiction why -> contradict s why
  | Joined (a, b, why) ->
      spend s 30;
      Option.iter (record s (Some why)) (Arithmetic.equal s.arithmetic a.term b.term);
      List.iter (fun (node : node) -> if not node.is_copy then look_again s node) [ a; b ]
  | Touched node ->
      check_equation s node;
      if definition s node <> Plain then consider_computing s node;
      look_again s node;
      List.iter
        (fun (above : node) -> if not above.is_copy then look_again s above)
        (Amounts.first 6 node.root.parents)

let settle s = try Egraph.settle s.graph (on_event s) with Linear.Too_large -> ()

let proof s (node : node) =
  match (truth node, s.frame.contradiction) with
  | Some why, _ -> Some why
  | None, Some why -> Some (derived node.term (fun () -> Absurd (Lazy.force why)))
  | None, None -> None

let assume s ~cost (claim : Ground.t) assumption =
  let env = Ground.env s.store and sigma = Ground.sigma s.store in
  let declared =
    Clauses.declared_equivalence env sigma (Outline.of_term sigma (Lazy.force claim.term))
  in
  s.equivalences <- Option.List.cons declared s.equivalences;
  affirm s.graph (add s ~cost claim) (derived claim (fun () -> Assumed assumption))

let want s ~cost claim =
  let node = add s ~cost claim in
  desire s cost node;
  node

let rec work s ~until target =
  settle s;
  match Agenda.min_binding_opt s.frame.agenda with
  | Some (((cost, _) as key), job) when effort s < until && Option.is_empty (proof s target) ->
      s.frame <- { s.frame with agenda = Agenda.remove key s.frame.agenda };
      s.now <- cost;
      job ();
      work s ~until target
  | _ -> ()

let front s =
  Option.cata (fun ((cost, _), _) -> cost) infinity (Agenda.min_binding_opt s.frame.agenda)

let recheck_cost = 0.4

let calculate s ~until =
  let { system; cited; checked; _ } = s.frame in
  let times key = Option.cata snd 0 (Int.Map.find_opt key checked) in
  let is_due key =
    Option.cata (fun (old, _) -> old != system) true (Int.Map.find_opt key checked)
  in
  let refute key claim (term : Ground.t Lazy.t) =
    let because facts () =
      Derivation.Arithmetic (List.map (fun n -> Lazy.force (Int.Map.find n cited)) facts)
    in
    s.frame <- { s.frame with checked = Int.Map.add key (system, times key + 1) s.frame.checked };
    spend s 50;
    Option.map
      (fun facts -> derived (Lazy.force term) (because facts))
      (Linear.refute ~effort:s.effort system claim)
  in
  let urgency (node, _) =
    Int.Map.find (id node) s.frame.wanted +. (recheck_cost *. Amounts.scaled (times (id node)))
  in
  let show rank ((node : node), claim) =
    if rank = 0 || effort s < until then
      Option.iter (affirm s.graph node)
        (refute (id node) (Some (Linear.negated claim)) (Lazy.from_val node.term))
  in
  if is_due (-1) && not (Int.Map.is_empty cited) then
    Option.iter (contradict s) (refute (-1) None (lazy (Ground.falsity s.store)));
  if Option.is_empty s.frame.contradiction then
    List.filter (fun (node, _) -> (not (is_true node)) && is_due (id node)) s.frame.comparisons
    |> List.stable_sort (fun a b -> Float.compare (urgency a) (urgency b))
    |> List.iteri show;
  settle s

let tentatively s ~dearest f =
  let frame = s.frame in
  s.frame <- { frame with agenda = Agenda.empty; planned = Int.Set.empty; questions = []; dearest };
  let result = Egraph.tentatively s.graph f in
  s.frame <- frame;
  result
