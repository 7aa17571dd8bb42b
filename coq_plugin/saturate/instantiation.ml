open Egraph
open Workbench

(* An instance costs what its terms did, what its lemma does, and more for each term that it adds, each
   premise that is not known, and each earlier match of the lemma. *)
let fact_rule_cost = 0.25
let favoured_gain = 0.45
let node_cost = 0.18
let forward_node_cost = 0.3 (* since nothing has asked for that term *)
let unmet_cost = 0.28
let repetition_cost = 0.12
let free_share = 0.35 (* of a lemma's cost, for an instance that only relates what is there *)
let side_cost = 0.3
let witness_cost = 0.8
let guesses = 6 (* witnesses in each round *)
let batch_spread = 0.3

let rec fire s cost source (found : Ematch.found) =
  let instance = Ematch.instance s.store found in
  let premises = List.map (add s ~cost) instance.premises in
  List.iter (desire s cost) premises;
  when_all s premises @@ fun reasons ->
  let conclusion = Lazy.force instance.conclusion in
  affirm s.graph (add s ~cost conclusion)
    (derived conclusion (fun () ->
         Instance (Lazy.force source, Lazy.force instance.arguments, List.map Lazy.force reasons)))

and consider s source (entry : Clauses.entry) =
  weigh s source ~cost:entry.cost
    ~per_node:(if entry.trigger.first.mode = Holds then forward_node_cost else node_cost)

and weigh s source ~cost ~per_node (found : Ematch.found) =
  spend s 12;
  if is_new s (Ematch.key found) && not (List.memq found.clause.statement.label s.doubted) then (
    let { Clause.statement; premises; conclusion; _ } = found.clause in
    let measure pattern =
      match (pattern, Ematch.novelty s.graph found pattern) with
      | _, (count, Some node) -> (count, is_true node)
      | Node ({ kind = Equality | Relation; _ }, [| a; b |], _), (count, None) -> (
          match (Ematch.novelty s.graph found a, Ematch.novelty s.graph found b) with
          | (_, Some a), (_, Some b) -> (0, a.root == b.root)
          | _ -> (count - 1, false))
      | _, (count, None) -> (count, false)
    in
    spend s 25;
    match measure conclusion with
    | _, true -> ()
    | added, false ->
        let premises = List.map measure premises in
        let added = List.fold_left (fun n (more, _) -> n + more) added premises
        and unmet = List.length (List.filter (fun (_, holds) -> not holds) premises)
        and uses = Option.default 0 (Outline.Table.find_opt s.uses statement.digest) in
        let own = cost -. (favoured_gain *. Amounts.flag (List.memq statement.label s.favoured)) in
        let own = own +. (repetition_cost *. Amounts.scaled uses) in
        let cost =
          found.cost
          +. (if added + unmet = 0 then free_share *. own else own)
          +. (per_node *. float added)
          +. (unmet_cost *. float unmet)
        in
        Outline.Table.replace s.uses statement.digest (uses + 1);
        plan s cost (fun () -> fire s cost (source statement) found))

and look_at s (mode : Clause.mode) cost (node : node) =
  let of_lemma (statement : Premises.statement) = lazy (Derivation.Lemma (s.name statement)) in
  let is_due () = if mode = Wanted then not (is_true node) else mode = Holds || not node.is_copy in
  let key = Outline.mix (id node) (Hashtbl.hash mode) in
  let locally runs =
    plan_once s key cost (fun () -> if is_due () then List.iter (fun run -> run mode node) runs)
  in
  Option.iter locally (Int.Map.find_opt node.term.op.key s.frame.local);
  (* Most lemmas are too dear ever to be reached, so they are matched a few at a time. *)
  let rec go_on batch = function
    | first :: _ as entries when is_due () ->
        let soonest = Clauses.soonest first in
        plan_once s (key + batch) (cost +. soonest) @@ fun () ->
        let rec run = function
          | entry :: rest when Clauses.soonest entry < soonest +. batch_spread ->
              Ematch.matches s.graph ~wanted:(wanted s) ~effort:s.effort entry.clause entry.trigger
                node (consider s of_lemma entry);
              run rest
          | rest -> go_on (batch + 1) rest
        in
        if is_due () then run entries
    | _ -> ()
  in
  plan_once s (key + 1) (cost +. batch_spread) (fun () ->
      go_on 2 (Clauses.triggered s.clauses node.term.op mode))

and desire s cost (node : node) =
  if not (is_true node || Int.Map.mem (id node) s.frame.wanted) then (
    s.frame <- { s.frame with wanted = Int.Map.add (id node) cost s.frame.wanted };
    List.iter (fun k -> k cost) (Option.default [] (Int.Map.find_opt (id node) s.frame.on_wanted));
    let comparison = Arithmetic.claim s.arithmetic node.term in
    Option.iter
      (fun claim -> s.frame <- { s.frame with comparisons = (node, claim) :: s.frame.comparisons })
      comparison;
    match (node.term.op.kind, node.args) with
    | (And | Or), args -> Array.iter (desire s cost) args
    | Iff, [| a; b |] ->
        let way x y = add s ~cost (Ground.implication s.store x.term y.term) in
        List.iter (desire s cost) [ way a b; way b a ];
        when_all s
          [ way a b; way b a ]
          (fun both ->
            affirm s.graph node
              (derived node.term (fun () ->
                   Both (Lazy.force (List.hd both), Lazy.force (CList.last both)))))
    | Implies, [| _; b |] ->
        desire s cost b;
        ask s cost (Show node)
    | Forall, _ -> ask s cost (Show node)
    | Not, _ ->
        ask s (cost +. side_cost) (Show node);
        look_at s Wanted cost node
    | Exists, _ -> seek_witnesses s cost node
    | (False | True), _ -> ()
    | _ -> look_at s Wanted cost node)

and offer s cost (node : node) (witness : node) =
  let sigma = Ground.sigma s.store in
  match Compat.decompose_app sigma (Lazy.force node.term.term) with
  | _, [ _; body ] when (not (is_true node)) && is_new s (Outline.mix (id node) (id witness.root))
    ->
      spend s 300;
      let claim = Reductionops.beta_applist sigma (body, [ Lazy.force witness.term.term ]) in
      let claim = add s ~cost (Ground.of_term s.store claim) in
      desire s cost claim;
      when_true s.graph claim (fun why ->
          affirm s.graph node (derived node.term (fun () -> Witness (witness.term, Lazy.force why))))
  | _ -> ()

(* A witness is one of which a part of the statement is known to hold, or else a term of its type. *)
and seek_witnesses s cost (node : node) =
  let env = Ground.env s.store and sigma = Ground.sigma s.store in
  let { Witnesses.sort; known; given; present } =
    Witnesses.of_claim env sigma (Lazy.force node.term.term)
  in
  let on_match (found : Ematch.found) =
    let cost = Float.max cost found.cost +. side_cost in
    Option.iter
      (fun witness -> plan s cost (fun () -> offer s cost node witness))
      found.bindings.(0)
  in
  let guess round () =
    let fits (other : node) =
      other.term.op.sort = sort
      && (other.term.op.kind = Function || other.term.op.kind = Constructor)
      && not other.is_copy
    in
    let nearest =
      List.stable_sort
        (fun (a : node) b -> Float.compare a.cost b.cost)
        (List.filter fits (List.rev (all s.graph)))
    in
    List.iter (offer s s.now node) (Amounts.first (guesses * round) nearest)
  in
  spend s (400 * List.length known);
  List.iter (fun term -> ignore (add s ~cost (Ground.of_term s.store term))) present;
  List.iter (fun clause -> watch s cost clause (fun _ -> on_match)) known;
  List.iter (fun term -> offer s cost node (add s ~cost (Ground.of_term s.store term))) given;
  List.iter (fun round -> plan s (cost +. (witness_cost *. float round)) (guess round)) [ 1; 2; 3 ]

(* Matches a clause that is not among the lemmas, against the nodes so far and those to come. *)
and watch s cost (clause : Clause.t) on_match =
  let each (trigger : Clause.trigger) =
    let run mode node =
      if mode = trigger.first.mode then
        Ematch.matches s.graph ~wanted:(wanted s) ~effort:s.effort clause trigger node
          (on_match trigger)
    in
    let more others = Some (run :: Option.default [] others) in
    s.frame <- { s.frame with local = Int.Map.update trigger.head.key more s.frame.local };
    plan s cost (fun () -> List.iter (run trigger.first.mode) (with_head s.graph trigger.head))
  in
  List.iter each clause.triggers

let guess_cost = 1.2

(* The goal's variables, and then its other terms, nearest first. *)
let plain_terms s =
  let is_term (node : node) =
    (node.term.op.kind = Function || node.term.op.kind = Constructor) && not node.is_copy
  in
  let is_variable (node : node) =
    Array.length node.args = 0 && Option.cata Globnames.isVarRef false node.term.op.reference
  in
  let distance (node : node) = node.cost +. if is_variable node then 0. else 0.5 in
  let all = all s.graph in
  spend s (3 * List.length all);
  List.stable_sort (fun a b -> Float.compare (distance a) (distance b)) (List.filter is_term all)

let plan_guess s (cost, guess) = plan s (cost +. guess_cost) (fun () -> guess (plain_terms s))
let guess_again s = List.iter (plan_guess s) s.frame.guessers

let learn s (node : node) why =
  let env = Ground.env s.store and sigma = Ground.sigma s.store in
  let tree = Outline.of_term sigma (Lazy.force node.term.term) in
  let source _ = lazy (Derivation.Fact (Lazy.force why)) in
  let use clause (trigger : Clause.trigger) =
    consider s source
      { clause; trigger; cost = fact_rule_cost +. node.cost +. (0.5 *. trigger.cost) }
  in
  let take (clause : Clause.t) =
    let guess terms =
      let cost = fact_rule_cost +. node.cost +. guess_cost in
      List.iter (weigh s source ~cost ~per_node:node_cost) (Ematch.guesses clause terms)
    in
    watch s node.cost clause (use clause);
    s.frame <- { s.frame with guessers = (node.cost, guess) :: s.frame.guessers };
    plan_guess s (node.cost, guess)
  in
  spend s (30 * tree.size);
  Option.iter take (Option.map (Clause.of_statement env sigma) (Premises.of_fact env tree))
