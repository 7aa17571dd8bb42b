open Clause

type found = {
  clause : Clause.t;
  bindings : Egraph.node option array;
  met : (Clause.source * Ground.t) list;
  cost : float;
}

(* Of the ways in which one trigger fits one node. *)
let most_matches = 24

let matches graph ~wanted ~effort clause trigger node report =
  let bindings : Egraph.node option array = Array.make (Array.length clause.sorts) None in
  let left = ref most_matches in
  let rec in_class pattern (node : Egraph.node) met cost k =
    incr effort;
    match pattern with
    | Fixed _ -> k met cost
    | Slot slot -> (
        match bindings.(slot) with
        | Some bound -> if bound.root == node.root then k met cost
        | None ->
            let ours = clause.sorts.(slot) and theirs = node.term.op.sort in
            if ours = theirs || ours = 0 || theirs = 0 then (
              bindings.(slot) <- Some node;
              k met cost;
              bindings.(slot) <- None))
    | Node (op, _, _) ->
        let rec around (member : Egraph.node) =
          incr effort;
          if member.term.op.key = op.key && not member.is_copy then at pattern member met cost k;
          if member.next != node && !left > 0 then around member.next
        in
        around node
  and at pattern (node : Egraph.node) met cost k =
    match pattern with
    | Node (op, patterns, source) ->
        let rec from args i met cost =
          if i = Array.length patterns then k met cost
          else in_class patterns.(i) args.(i) met cost (from args (i + 1))
        in
        let met = (source, node.term) :: met
        and cost = if node.term.is_value then cost else Float.max cost node.cost in
        from node.args 0 met cost;
        if op.kind = Equality then from [| node.args.(1); node.args.(0) |] 0 met cost
    | _ -> ()
  in
  let sight { pattern; mode; equals } (node : Egraph.node) met cost k =
    (* A term is equal to itself, but that is no reason to use a lemma. *)
    let rec others pattern (member : Egraph.node) met cost =
      if member != node && !left > 0 then (
        incr effort;
        (match pattern with
        | Node (op, _, _) ->
            if member.term.op.key = op.key && not member.is_copy then at pattern member met cost k
        | _ -> if not member.is_copy then in_class pattern member met (Float.max cost member.cost) k);
        others pattern member.next met cost)
    in
    let k met cost =
      match equals with Some pattern -> others pattern node.next met cost | None -> k met cost
    in
    match mode with
    | Present when Option.has_some equals && node.next == node -> ()
    | Present -> at pattern node met cost k
    | Holds -> if Egraph.is_true node then at pattern node met cost k
    | Wanted -> Option.iter (fun own -> at pattern node met (Float.max own cost) k) (wanted node)
  in
  let rec further sightings met cost =
    match sightings with
    | ({ pattern = Node (op, _, _); _ } as next) :: later ->
        let visit (node : Egraph.node) =
          incr effort;
          if !left > 0 && (next.mode = Wanted || not node.is_copy) then
            sight next node met cost (further later)
        in
        (* The oldest nodes are the nearest to the goal. *)
        List.iter visit (List.rev (Egraph.with_head graph op))
    | _ ->
        decr left;
        report { clause; bindings = Array.copy bindings; met; cost }
  in
  sight trigger.first node [] 0. (further trigger.others)

(* By the number of variables: how many values each is given. *)
let widths = [| 0; 6; 4; 2 |]

let guesses clause (nodes : Egraph.node list) =
  let binders = clause.statement.binders in
  let slots =
    List.filter (fun i -> not (fst binders.(i))) (List.init (Array.length binders) Fun.id)
  in
  let values slot =
    let sort = clause.sorts.(slot) in
    let fitting =
      List.filter (fun (node : Egraph.node) -> sort <> 0 && node.term.op.sort = sort) nodes
    in
    Amounts.first widths.(List.length slots) fitting
  in
  let found chosen =
    let given = List.combine slots chosen in
    let cost =
      List.fold_left (fun most (node : Egraph.node) -> Float.max most node.cost) 0. chosen
    in
    { clause; bindings = Array.mapi (fun i _ -> List.assoc_opt i given) binders; met = []; cost }
  in
  if slots = [] || List.length slots >= Array.length widths then []
  else List.map found (CList.combinations (List.map values slots))

let key found =
  let add h (bound : Egraph.node option) =
    Outline.mix h (match bound with Some node -> node.root.term.id | None -> -1)
  in
  Array.fold_left add found.clause.statement.digest found.bindings

let rec novelty graph found = function
  | Slot slot -> (0, found.bindings.(slot))
  | Fixed _ -> (2, None)
  | Node (op, patterns, _) as whole ->
      let below = Array.map (novelty graph found) patterns in
      let count = Array.fold_left (fun n (more, _) -> n + more) 0 below in
      let node =
        if count > 0 then None
        else Egraph.find graph op (Array.map (fun (_, n) -> Option.get n) below)
      in
      if Option.has_some node then (0, node)
      else if Clause.is_value whole then (1, None)
      else (count + 1, None)

type instance = {
  premises : Ground.t list;
  conclusion : Ground.t Lazy.t;
  arguments : Derivation.argument list Lazy.t;
}

(* What each binder stands for. Types and instances are read off the terms that were matched. *)
let values sigma found =
  let values =
    Array.map (Option.map (fun (n : Egraph.node) -> Lazy.force n.term.term)) found.bindings
  in
  let rec read scope (pattern : Outline.t) term =
    match pattern.head with
    | Bound (index, _) when Array.length pattern.args = 0 ->
        if Option.is_empty values.(scope - index) && term != Ground.hole then
          values.(scope - index) <- Some term
    | Global symbol -> (
        let head, args = Compat.decompose_app sigma term in
        match Compat.view sigma head with
        | Global other
          when Outline.symbol other == symbol && List.length args = Array.length pattern.args ->
            List.iteri (fun i arg -> read scope pattern.args.(i) arg) args
        | _ -> ())
    | _ -> ()
  in
  List.iter
    (fun ({ tree; scope }, (term : Ground.t)) -> read scope tree (Lazy.force term.term))
    found.met;
  values

let instance store found =
  let sigma = Ground.sigma store in
  let values = lazy (values sigma found) in
  let substituted { tree; scope } =
    let values = Lazy.force values in
    let value slot = if slot < Array.length values then values.(slot) else None in
    let innermost_first =
      List.init scope (fun i -> Option.default Ground.hole (value (scope - 1 - i)))
    in
    Reductionops.nf_beta (Ground.env store) sigma (EConstr.Vars.substl innermost_first tree.term)
  in
  let rec ground = function
    | Slot slot -> (Option.get found.bindings.(slot)).term
    | Node (op, patterns, source) ->
        Ground.make store op (Array.map ground patterns) (lazy (substituted source))
    | Fixed source -> Ground.of_term store (substituted source)
  in
  let statement = found.clause.statement in
  let argument slot (is_premise, _) =
    if is_premise then Derivation.Premise
    else
      let is_matched = Option.has_some found.bindings.(slot) in
      Value (statement.names.(slot), if is_matched then (Lazy.force values).(slot) else None)
  in
  {
    premises = List.map ground found.clause.premises;
    conclusion = lazy (ground found.clause.conclusion);
    arguments = lazy (List.mapi argument (Array.to_list statement.binders));
  }
