(* The e-graph against a naive congruence closure, under random changes and nested undoing.
   Coq has declared the constants a to e, the functions f and g, and the constructors Z, U and W. *)

open Tactician_store_plugin
open Trials

let constant name =
  EConstr.mkRef (Nametab.locate (Libnames.qualid_of_string name), EConstr.EInstance.empty)

let rec random_term heads depth =
  let name, arity = pick (List.filter (fun (_, arity) -> arity = 0 = (depth <= 0)) heads) in
  EConstr.mkApp (constant name, Array.init arity (fun _ -> random_term heads (Random.int depth)))

let functions = [ ("a", 0); ("b", 0); ("c", 0); ("d", 0); ("e", 0); ("f", 1); ("g", 2) ]
let constructors = [ ("Z", 0); ("U", 1); ("W", 2) ]

(* What the graph has been told. *)
type told = {
  equations : (Egraph.node * Egraph.node) list;
  truths : Egraph.node list;
  waiters : (Egraph.node * int ref) list;  (** with how often each was woken *)
}

let is_constructor (node : Egraph.node) = node.term.op.kind = Constructor
let same_head (x : Egraph.node) (y : Egraph.node) = x.term.op.key = y.term.op.key
let pairs nodes f = List.iter (fun x -> List.iter (f x) nodes) nodes
let united (x : Egraph.node) (y : Egraph.node) = x.root == y.root
let congruent equal (x : Egraph.node) y = same_head x y && Array.for_all2 equal x.args y.args

(* Which nodes are equal, or [None] if two constructors clash. *)
let closure nodes told =
  let links = Hashtbl.create 16 and has_grown = ref true and clashes = ref false in
  let rec top id = Option.cata top id (Hashtbl.find_opt links id) in
  let equal (x : Egraph.node) (y : Egraph.node) = top x.term.id = top y.term.id in
  let unite (x : Egraph.node) (y : Egraph.node) =
    if not (equal x y) then (
      Hashtbl.add links (top x.term.id) (top y.term.id);
      has_grown := true)
  in
  List.iter (fun (x, y) -> unite x y) told.equations;
  while !has_grown do
    has_grown := false;
    pairs nodes @@ fun x y ->
    if congruent equal x y then unite x y;
    if is_constructor x && is_constructor y && equal x y then
      if same_head x y then Array.iter2 unite x.args y.args else clashes := true
  done;
  if !clashes then None else Some equal

let check_class nodes (root : Egraph.node) =
  let members = List.filter (united root) nodes in
  let rec ring (node : Egraph.node) left =
    if left = 0 then [] else node.next :: ring node.next (left - 1)
  in
  let ring = ring root (List.length members) in
  require "the count of members" (root.members = List.length members);
  require "the ring" (List.for_all (fun x -> List.memq x ring) members && CList.last ring == root);
  require "the edges make one tree"
    (CList.count (fun (x : Egraph.node) -> Option.is_empty x.edge) members = 1);
  require "the value"
    (match root.value with
    | Some value -> is_constructor value && united value root
    | None -> not (List.exists is_constructor members));
  let is_parent (x : Egraph.node) = Array.exists (united root) x.args in
  require "the parents" (List.for_all (fun x -> is_parent x = List.memq x root.parents) nodes)

let check_node graph nodes (node : Egraph.node) =
  require "a root is its own root" (node.root.root == node.root);
  require "finding by signature"
    (Option.cata (congruent united node) false (Egraph.find graph node.term.op node.args));
  let with_head = Egraph.with_head graph node.term.op in
  require "finding by head"
    (List.for_all (fun x -> same_head node x = List.memq x with_head) nodes
    && List.for_all (fun x -> List.memq x nodes) with_head);
  if node.is_copy then meet "copy";
  require "one of some congruent nodes is no copy"
    (CList.count (fun (x : Egraph.node) -> congruent united node x && not x.is_copy) nodes = 1)

(* Rewriting by the steps leads from one term to the other, and each has a reason that fits. *)
let check_steps store (x : Egraph.node) (y : Egraph.node) =
  let rewrite (term : Ground.t) ({ path; before; after; why; backward } : Derivation.step) =
    let left, right = if backward then (after, before) else (before, after) in
    require "a step's reason" (why.claim == Ground.equation store left right);
    require "a step's place"
      (List.fold_left (fun (t : Ground.t) i -> t.args.(i)) term path == before);
    if path <> [] then meet "step inside";
    Ground.replace store term path after
  in
  match Egraph.steps x y with
  | steps -> require "where the steps lead" (List.fold_left rewrite x.term steps == y.term)
  | exception Egraph.Too_long -> ()

let check store graph told equal =
  let nodes = Egraph.all graph in
  pairs nodes (fun x y -> require "the classes are the closure's" (united x y = equal x y));
  List.iter (check_node graph nodes) nodes;
  List.iter (fun (x : Egraph.node) -> if x.root == x then check_class nodes x) nodes;
  List.iter (fun x -> check_steps store x (pick (List.filter (united x) nodes))) nodes;
  let is_true x = List.exists (equal x) told.truths in
  List.iter (fun x -> require "truth" (Egraph.is_true x = is_true x)) nodes;
  let check_waiter (x, woken) =
    if !woken > 0 then meet "woken";
    require "a waiter is woken once, when true" (!woken = Bool.to_int (is_true x))
  in
  List.iter check_waiter told.waiters

(* A test that all is as it is now. Costs are left out, since they are not undone. *)
let remember graph =
  let nodes = Egraph.all graph in
  let of_node (x : Egraph.node) =
    let Egraph.{ is_copy; root; next; edge; members; parents; value; truth; waiting; _ } = x in
    fun () ->
      x.is_copy = is_copy && x.root == root && x.next == next && x.edge == edge
      && x.members = members && x.parents == parents && x.value == value && x.truth == truth
      && x.waiting == waiting
  in
  let tests = List.map of_node nodes in
  fun () -> Egraph.all graph == nodes && List.for_all (fun test -> test ()) tests

let change store graph heads told =
  let node () =
    let term = Ground.of_term store (random_term heads (Random.int 3)) in
    Egraph.add graph ~cost:(Random.float 5.) term
  in
  let given claim = lazy Derivation.{ claim; by = Trivial } and x = node () in
  match Random.int 10 with
  | 0 ->
      Egraph.affirm graph x (given x.term);
      { told with truths = x :: told.truths }
  | 1 ->
      let woken = ref 0 in
      Egraph.when_true graph x (fun _ ->
          incr woken;
          Egraph.on_undo graph (fun () -> decr woken));
      { told with waiters = (x, woken) :: told.waiters }
  | 2 | 3 | 4 | 5 ->
      let y = node () in
      Egraph.merge graph x y (given (Ground.equation store x.term y.term));
      { told with equations = (x, y) :: told.equations }
  | _ -> told

let trial heads () =
  let env = Global.env () in
  let store = Ground.store env (Evd.from_env env) in
  let graph = Egraph.create store in
  let rec go depth left told =
    if left > 0 then (
      let told = if Random.int 5 = 0 && depth < 3 then undone depth told else changed told in
      let clashes = ref false in
      Egraph.settle graph (function Contradiction _ -> clashes := true | _ -> ());
      let expected = closure (Egraph.all graph) told in
      require "a contradiction is the closure's" (!clashes = Option.is_empty expected);
      match expected with
      | None -> meet "contradiction"
      | Some equal ->
          check store graph told equal;
          go depth (left - 1) told)
  and changed told =
    List.fold_left (fun told _ -> change store graph heads told) told (pick [ [ () ]; [ (); () ] ])
  and undone depth told =
    let is_as_before = remember graph in
    Egraph.tentatively graph (fun () ->
        go (depth + 1) (between 1 5) told;
        if depth > 0 && not (is_as_before ()) then meet "nested undo";
        List.iter (Egraph.loosen graph) (Egraph.all graph));
    require "undoing makes types strict again"
      (not (List.exists (Egraph.is_loose graph) (Egraph.all graph)));
    require "undoing restores every node" (is_as_before ());
    told
  in
  go 0 14 { equations = []; truths = []; waiters = [] }

let () =
  at_first_answer @@ fun () ->
  Outline.refresh ();
  run "functions" 300 (trial functions);
  run "constructors" 300 (trial (functions @ constructors))
