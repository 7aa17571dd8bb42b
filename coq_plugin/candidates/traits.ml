open Amounts

type t = { goal : Proposal.goal; op : Outline.t -> Operator.t; facts : Outline.t list }

let kind t tree = (t.op tree).kind
let concludes wanted t = flag (List.mem (kind t t.goal.conclusion) wanted)

let count test trees =
  List.fold_left (Outline.fold_closed (fun n part -> n + Bool.to_int (test part))) 0 trees

let in_conclusion test t = scaled (count (test t) [ t.goal.conclusion ])
let in_facts test t = scaled (count (test t) t.facts)
let facts_that test t = scaled (List.length (List.filter (test t) t.facts))
let is kinds t tree = List.mem (kind t tree) kinds
let is_redex t = Computing.is_redex t.goal.env t.goal.sigma
let is_arithmetic t tree = Arithmetic.is_arithmetic (t.op tree)

let is_variable (tree : Outline.t) =
  match tree.head with Variable _ -> tree.args = [||] | _ -> false

let sides t (tree : Outline.t) =
  match (kind t tree, Operator.arguments (t.op tree) tree) with
  | (Equality | Relation | Predicate | Iff), [| a; b |] -> Some (a, b)
  | _ -> None

let with_sides f t = Option.cata (fun (a, b) -> f t a b) 0. (sides t t.goal.conclusion)

let equates test t tree =
  kind t tree = Equality && Option.cata (fun (a, b) -> test t a b) false (sides t tree)

let is_inductive _ (tree : Outline.t) =
  match tree.head with Global { reference = IndRef _; _ } -> true | _ -> false

let is_own_definition t tree =
  match (t.op tree).reference with
  | Some reference -> Compat.is_in_this_file reference && Compat.is_unfoldable t.goal.env reference
  | None -> false

let is_stuck_on_variable t tree =
  kind t tree <> Match
  && Option.cata is_variable false (Computing.inspected t.goal.env t.goal.sigma tree)

let is_foreign t tree =
  let op = t.op tree in
  Option.has_some op.reference
  && not (is_variable tree || Operator.is_logical op || Arithmetic.is_arithmetic op)

let sent =
  let whole test t = flag (test t t.goal.conclusion) in
  Proposal.define_measures "goal measures"
    [
      ("equation", concludes [ Equality ]);
      ("equivalence", concludes [ Relation ]);
      ("predicate", concludes [ Predicate ]);
      ("conjunction", concludes [ And ]);
      ("disjunction", concludes [ Or ]);
      ("iff", concludes [ Iff ]);
      ("negation", concludes [ Not ]);
      ("false", concludes [ False ]);
      ("exists", concludes [ Exists ]);
      ("forall", concludes [ Forall ]);
      ("implication", concludes [ Implies ]);
      ("match", concludes [ Match ]);
      ("inductive", whole is_inductive);
      ("own definition", whole is_own_definition);
      ( "hides cases",
        whole (fun t tree -> Computing.hides_cases t.goal.env t.goal.sigma (t.op tree)) );
      ("comparison", whole is_arithmetic);
      ("evars", whole (fun _ tree -> tree.has_evar));
      ("size", fun t -> scaled t.goal.conclusion.size /. 2.);
      ("same heads", with_sides (fun t a b -> flag ((t.op a).key = (t.op b).key)));
      ( "constructor side",
        with_sides (fun t a b -> flag (is [ Constructor ] t a || is [ Constructor ] t b)) );
      ("variable side", with_sides (fun _ a b -> flag (is_variable a || is_variable b)));
      ("lopsided", with_sides (fun _ a b -> scaled a.size -. scaled b.size));
      ("matches", in_conclusion (is [ Match ]));
      ("redexes", in_conclusion is_redex);
      ("stuck", in_conclusion is_stuck_on_variable);
      ("own definitions", in_conclusion is_own_definition);
      ("arithmetic", in_conclusion is_arithmetic);
      ("other symbols", in_conclusion is_foreign);
      ("facts", facts_that (fun _ _ -> true));
      ("general facts", facts_that (is [ Forall; Implies ]));
      ("compound facts", facts_that (is [ And; Exists ]));
      ("disjunctive facts", facts_that (is [ Or ]));
      ("negative facts", facts_that (is [ Not; False ]));
      ( "inductive facts",
        facts_that (fun t tree -> is [ Predicate; Relation ] t tree && is_inductive t tree) );
      ("arithmetic facts", facts_that is_arithmetic);
      ("equations", facts_that (is [ Equality; Relation ]));
      ("substitutions", facts_that (equates (fun _ a b -> is_variable a || is_variable b)));
      ( "injections",
        facts_that (equates (fun t a b -> is [ Constructor ] t a && is [ Constructor ] t b)) );
      ( "like facts",
        facts_that (fun t tree ->
            Outline.(key (conclusion tree) = key (conclusion t.goal.conclusion))) );
      ("matches in facts", in_facts (is [ Match ]));
      ("redexes in facts", in_facts is_redex);
      ("own definitions in facts", in_facts is_own_definition);
      ("lia", fun _ -> flag (Arithmetic.reach ()).whole);
    ]

let proposal (goal : Proposal.goal) =
  let t =
    {
      goal;
      op = Operator.of_tree goal.env goal.sigma;
      facts = List.map snd (first 12 (Proposal.facts goal));
    }
  in
  let kind = if Outline.is_product goal.conclusion then "product" else "atom" in
  Proposal.{ kind; subject = ""; place = ""; measures = sent t }
