open Amounts
open Outline
open Premises

type measures = {
  specific : float;
  free : int;
  still_free : int;
  met : int;
  not_met : int;
  growth : float;
  reaches : bool;
  similarity : float;
  coverage : float;
  recency : float;
  of_file : bool;
  of_goal : bool;
  depth : int;
  place_age : int;
}

type hit = {
  statement : statement;
  place : string;
  measures : measures;
  score : float;
  unmet : int;
  bindings : Matching.bindings;
  proofs : (int * Names.Id.t) list;  (** the facts that meet its premises, by binder *)
}

(* What is worked out once for a goal. *)
type query = {
  index : Premises.t;
  goal : Proposal.goal;
  facts : (Names.Id.t * Outline.t) list;
  present : float Table.t;  (** words, weighing less if only hypotheses have them *)
  weight : float;
  digests : unit Table.t;
  favoured : int list;
  likeness : (float * float) Table.t;
}

let is_hypothesis statement = Globnames.isVarRef statement.reference

(* Weighted Jaccard of a statement's words and the goal's, and the share that the goal has. *)
let likeness query (statement : statement) =
  match Table.find_opt query.likeness statement.digest with
  | Some known -> known
  | None ->
      let shared = ref 0. and covered = ref 0. and own = ref 1e-6 in
      let add word =
        let weight = weight query.index word in
        own := !own +. weight;
        match Table.find_opt query.present word with
        | Some share ->
            shared := !shared +. (share *. weight);
            covered := !covered +. weight
        | None -> ()
      in
      Array.iter add statement.words;
      let found = (!shared /. (!own +. query.weight -. !shared), !covered /. !own) in
      Table.add query.likeness statement.digest found;
      found

let rec specificity query tree =
  let own =
    match tree.head with
    | Global symbol -> weight query.index symbol.identity
    | Variable _ -> 3.
    | _ -> 0.
  in
  List.fold_left (fun sum arg -> sum +. specificity query arg) own (explicit tree)

(* Binds what the facts at hand can, and counts the premises that they meet and do not. *)
let discharge query statement (rule : rule) bindings =
  let met = ref [] and unmet = ref 0 in
  let premise scope (is_premise, pattern) =
    let meets (_, fact) =
      let trial = Array.copy bindings in
      Matching.fits trial scope pattern fact
      &&
      (Array.blit trial 0 bindings 0 (Array.length trial);
       true)
    in
    if is_premise && pattern != rule.pattern then
      match List.find_opt meets query.facts with
      | Some (name, _) -> met := (scope, name) :: !met
      | None -> incr unmet
  in
  Array.iteri premise statement.binders;
  (!met, !unmet)

let unbound statement bindings =
  let count = ref 0 in
  Array.iteri
    (fun i (is_premise, _) -> if (not is_premise) && bindings.(i) == None then incr count)
    statement.binders;
  !count

let sent =
  let few n = float (min n 3) in
  Proposal.define_measures "lemma measures"
    [
      ("specificity", fun m -> m.specific);
      ("unmatched", fun m -> few m.free);
      ("undetermined", fun m -> few m.still_free);
      ("premises met", fun m -> few m.met);
      ("premises unmet", fun m -> few m.not_met);
      ("growth", fun m -> m.growth);
      ("result present", fun m -> flag m.reaches);
      ("similarity", fun m -> m.similarity);
      ("coverage", fun m -> m.coverage);
      ("recency", fun m -> m.recency);
      ("this file", fun m -> flag m.of_file);
      ("hypothesis", fun m -> flag m.of_goal);
      ("depth", fun m -> scaled m.depth);
      ("place age", fun m -> scaled m.place_age);
    ]

let hit query statement ?(place = "") ?(place_age = 0) ?(depth = 0) ?rule bindings =
  let similarity, coverage = likeness query statement and free = unbound statement bindings in
  let specific, (proofs, unmet), growth, reaches =
    match rule with
    | None -> (0., ([], 0), 0, false)
    | Some rule ->
        let premises = discharge query statement rule bindings in
        let digest = Matching.instance_digest bindings (Array.length bindings) rule.result in
        let reaches =
          rule.result != rule.pattern && Option.cata (Table.mem query.digests) false digest
        in
        ( log (1. +. specificity query rule.pattern),
          premises,
          rule.result.size - rule.pattern.size,
          reaches )
  in
  let met = List.length proofs in
  let matched scope (_, pattern) =
    match rule with
    | Some { use = Forward; pattern = own; _ } when own == pattern && place <> "" ->
        Some (scope, Names.Id.of_string place)
    | _ -> None
  in
  let proofs =
    if place = "" then proofs
    else List.filter_map Fun.id (List.mapi matched (Array.to_list statement.binders)) @ proofs
  in
  let recency = if statement.age < 0 then 0. else 1. /. (1. +. (float statement.age /. 8.)) in
  let still_free = unbound statement bindings
  and favoured = List.memq statement.label query.favoured in
  let growth = Float.max (-2.) (Float.min 2. (float growth /. 4.)) in
  let measures =
    {
      specific;
      free;
      still_free;
      met;
      not_met = unmet;
      growth;
      reaches;
      similarity;
      coverage;
      recency;
      of_file = statement.age >= 0;
      of_goal = is_hypothesis statement;
      depth;
      place_age;
    }
  in
  let score =
    specific +. (3. *. similarity) +. (2. *. coverage) +. recency
    +. (0.3 *. flag (statement.age >= 0))
    +. (0.6 *. flag (met > 0))
    -. (0.4 *. float unmet)
    -. (0.6 *. float still_free)
    -. (0.3 *. growth)
    +. (0.6 *. flag reaches)
    +. (1.5 *. flag favoured)
    +. (2.5 *. flag (is_hypothesis statement))
    -. (0.05 *. float place_age)
  in
  { statement; place; measures; score; unmet; bindings; proofs }

let scratch = Array.make 64 None

let matches query locals use ?place ?place_age (term, depth) =
  let attempt found (statement, (rule : rule)) =
    let arity = Array.length statement.binders in
    let is_itself () =
      match (statement.reference, place) with
      | VarRef a, Some b -> Names.Id.to_string a = b
      | _ -> false
    in
    if
      arity <= 64
      && (Array.fill scratch 0 arity None;
          Matching.fits scratch rule.scope rule.pattern term)
      && not (is_itself ())
    then hit query statement ?place ?place_age ~depth ~rule (Array.sub scratch 0 arity) :: found
    else found
  in
  match key term with
  | None -> []
  | Some head ->
      let own =
        List.filter
          (fun (_, (rule : rule)) -> rule.use = use && key rule.pattern = Some head)
          locals
      in
      List.fold_left attempt (List.fold_left attempt [] own)
        (rules query.index use head ~sketch:(Matching.sketch ~of_pattern:false term))

let best count identity hits =
  let seen = Hashtbl.create 32 in
  let rec take n = function
    | hit :: rest when n > 0 ->
        let id = (hit.statement.digest, hit.place, identity hit) in
        if Hashtbl.mem seen id then take n rest
        else (
          Hashtbl.add seen id ();
          hit :: take (n - 1) rest)
    | _ -> []
  in
  take count (List.stable_sort (fun a b -> Float.compare b.score a.score) hits)

let with_unfolded (goal : Proposal.goal) (tree : Outline.t) =
  let unfolded = Compat.unfold_head goal.env goal.sigma tree.term in
  tree :: Option.cata (fun term -> [ of_term goal.sigma term ]) [] unfolded

(* Its words, and the digests of its compound parts. *)
let contents tree =
  let digest ((term : Outline.t), _) = if term.size > 1 then Some term.digest else None in
  (words tree, List.filter_map digest (Proposal.subterms tree))

(* What is worked out once for a hypothesis, however many of a lemma's goals have it. *)
type reading = {
  tree : Outline.t;
  contents : int list * int list;
  mutable uses : (statement * rule) list option;
}

let readings = Recent.create ()
let read_with = ref None

let reading index (name, tree) =
  if not (Option.cata (( == ) index) false !read_with) then Recent.clear readings;
  read_with := Some index;
  Recent.find readings name
    ~fits:(fun known -> known.tree == tree)
    (fun () -> { tree; contents = contents tree; uses = None })

let uses index (goal : Proposal.goal) ((name, tree) as hypothesis) =
  let reading = reading index hypothesis in
  if Option.is_empty reading.uses then
    reading.uses <-
      Some
        (List.filter_map (statement goal.env (VarRef name)) (with_unfolded goal tree)
        |> List.concat_map (fun found -> List.map (fun rule -> (found, rule)) found.rules));
  Option.get reading.uses

let query index (goal : Proposal.goal) favoured =
  let facts = first 16 (Proposal.facts goal) in
  let present = Table.create 64 and digests = Table.create 64 in
  let note share (words, parts) =
    List.iter (fun word -> Table.replace present word share) words;
    List.iter (fun digest -> Table.replace digests digest ()) parts
  in
  List.iter (fun fact -> note 0.4 (reading index fact).contents) facts;
  note 1. (contents goal.conclusion);
  let weight = Table.fold (fun word share sum -> sum +. (share *. weight index word)) present 0. in
  let favoured = List.map hash favoured in
  { index; goal; facts; present; weight; digests; favoured; likeness = Table.create 256 }

(* The forms in which a whole proposition may match. *)
let whole goal tree =
  let inside =
    match (tree.head, tree.args) with
    | Global symbol, [| test |] when symbol.label = hash "is_true" -> [ test ]
    | _ -> []
  in
  List.mapi (fun depth term -> (term, depth)) (with_unfolded goal tree @ inside)

(* The goal with its last two arguments exchanged. *)
let turned (goal : Proposal.goal) =
  match List.rev (Array.to_list goal.conclusion.args) with
  | b :: a :: rest when not (is_product goal.conclusion) ->
      let head = fst (Compat.decompose_app goal.sigma goal.conclusion.term) in
      let arguments = List.rev_map (fun tree -> tree.term) (a :: b :: rest) in
      [ (of_term goal.sigma (EConstr.applist (head, arguments)), 0) ]
  | _ -> []

let named query kind count hits =
  let lead { statement; place; measures; _ } =
    let subject = Proposal.name query.goal (Proposal.best_name query.goal query.index statement) in
    Proposal.{ kind; subject; place; measures = sent measures }
  in
  List.map lead (best count (fun _ -> 0) hits)

let proposals index (goal : Proposal.goal) ~favoured =
  let query = query index goal favoured in
  let locals = List.concat_map (uses index goal) (first 40 goal.hypotheses) in
  let find = matches query locals and subterms = Proposal.subterms goal.conclusion in
  let in_facts count use parts =
    let search place_age (name, tree) =
      List.concat_map (find use ~place:(Names.Id.to_string name) ~place_age) (parts tree)
    in
    List.concat
      (List.mapi search
         (first count (List.filter (fun (_, tree) -> not (is_product tree)) query.facts)))
  in
  let shallow tree = first 8 (Proposal.subterms tree) in
  let related =
    let seen = Table.create 256 in
    let add found (statement : statement) =
      if Table.mem seen statement.digest then found
      else (
        Table.add seen statement.digest ();
        hit query statement (Array.map (fun _ -> Some goal.conclusion) statement.binders) :: found)
    in
    Table.fold
      (fun word _ found -> List.fold_left add found (having index word))
      query.present
      (List.fold_left add [] (recent index))
  in
  let named = named query in
  let instances (kinds : Instances.kinds) count hits =
    let lead hit =
      let name = Proposal.best_name goal index hit.statement in
      Instances.text goal name hit.statement hit.bindings hit.proofs
      |> Option.map (fun subject ->
             Proposal.
               {
                 kind = Instances.kind kinds hit.statement;
                 subject;
                 place = "";
                 measures = sent hit.measures;
               })
    in
    let given hit = Instances.given hit.statement hit.bindings hit.proofs in
    List.filter (fun hit -> given hit != []) hits
    |> List.map (fun hit -> { hit with place = "" })
    |> best count (fun hit -> List.fold_left mix 0 (given hit))
    |> List.filter_map lead
  in
  let applicable = List.concat_map (find Apply) (whole goal goal.conclusion) in
  let forward = in_facts 8 Forward (whole goal) in
  let by_middle_term =
    let lead hit =
      Instances.bindings goal hit.statement hit.bindings
      |> Option.map (fun place ->
             let subject = Proposal.name goal (Proposal.best_name goal index hit.statement) in
             Proposal.{ kind = "apply_with"; subject; place; measures = sent hit.measures })
    in
    List.filter_map lead
      (best 4
         (fun _ -> 0)
         (List.filter (fun hit -> hit.measures.free > 0 && hit.measures.still_free = 0) applicable))
  in
  let decisions =
    let of_statement statement =
      List.mapi
        (fun depth bindings -> hit query statement ~depth bindings)
        (Instances.at_hand goal query.facts statement)
    in
    List.concat_map of_statement (List.concat_map (labelled index) query.favoured)
  in
  List.concat
    [
      named "apply" 24 applicable;
      by_middle_term;
      named "apply_symmetric" 4 (List.concat_map (find Apply_symmetric) (turned goal));
      named "rewrite" 20 (List.concat_map (find Rewrite) subterms);
      named "rewrite_back" 12 (List.concat_map (find Rewrite_back) subterms);
      named "rewrite_in" 8 (in_facts 4 Rewrite shallow);
      named "rewrite_back_in" 4 (in_facts 4 Rewrite_back shallow);
      named "forward" 10 forward;
      instances Derived 8 (List.filter (fun hit -> hit.unmet <= 1) forward);
      instances Decided 5 decisions;
      named "related" 8 related;
      instances Stated 10
        (List.concat_map (find Instance) (first 20 subterms) @ in_facts 3 Instance shallow);
    ]

let finishers index (goal : Proposal.goal) =
  let query = query index goal [] in
  let find use terms = List.concat_map (matches query [] use) terms in
  let ready, others =
    List.partition (fun hit -> hit.unmet = 0) (find Apply (whole goal goal.conclusion))
  in
  let is_near hit = hit.unmet <= 2 && unbound hit.statement hit.bindings = 0 in
  named query "ready" 3 ready
  @ named query "ready_symmetric" 1
      (List.filter (fun hit -> hit.unmet = 0) (find Apply_symmetric (turned goal)))
  @ named query "nearly_ready" 2 (List.filter is_near others)
