module Table = Outline.Table

type evidence = Derivation.t Lazy.t

type node = {
  term : Ground.t;
  args : node array;
  mutable cost : float;
  mutable is_copy : bool;
  mutable root : node;
  mutable next : node;
  mutable edge : edge option;
  mutable members : int;
  mutable parents : node list;
  mutable value : node option;
  mutable truth : (node * evidence) option;
  mutable waiting : (node * (evidence -> unit)) list;
}

(* The edges of a class make a tree, so two members have one path, which later merges leave alone.
   An edge with no evidence joins congruent terms. *)
and edge = { target : node; why : evidence option; backward : bool }

type event =
  | Added of node
  | Joined of node * node * evidence
  | Touched of node
  | Contradiction of evidence

type task = Tell of event | Join of node * node * evidence option | Run of (unit -> unit)

type t = {
  store : Ground.store;
  nodes : node Table.t;
  signatures : node Table.t;
  by_head : node list Table.t;
  tasks : task Queue.t;
  mutable loose : int list;
  mutable all : node list;
  mutable trail : (unit -> unit) list option;
}

let create store =
  let nodes = Table.create 512 and signatures = Table.create 1024 and by_head = Table.create 64 in
  { store; nodes; signatures; by_head; tasks = Queue.create (); loose = []; all = []; trail = None }

let on_undo graph undo = graph.trail <- Option.map (List.cons undo) graph.trail

(* To be called before a node changes. *)
let save graph node =
  if Option.has_some graph.trail then (
    let old = { node with cost = node.cost } in
    on_undo graph @@ fun () ->
    node.is_copy <- old.is_copy;
    node.root <- old.root;
    node.next <- old.next;
    node.edge <- old.edge;
    node.members <- old.members;
    node.parents <- old.parents;
    node.value <- old.value;
    node.truth <- old.truth;
    node.waiting <- old.waiting)

let enter graph table key value =
  Table.add table key value;
  on_undo graph (fun () -> Table.remove table key)

let tentatively graph f =
  let trail = graph.trail and all = graph.all and loose = graph.loose in
  graph.trail <- Some [];
  let result = f () in
  List.iter (fun undo -> undo ()) (Option.get graph.trail);
  Queue.clear graph.tasks;
  graph.trail <- trail;
  graph.all <- all;
  graph.loose <- loose;
  result

let push graph task = Queue.add task graph.tasks
let all graph = graph.all

let signature (op : Operator.t) args =
  Array.fold_left (fun h arg -> Outline.mix h arg.root.term.id) op.key args

let find graph op args = Table.find_opt graph.signatures (signature op args)
let with_head graph (op : Operator.t) = Option.default [] (Table.find_opt graph.by_head op.key)

(* A signature that names a node which is no longer a root stays, and serves again after an undo.
   A copy is never filed again: it would take its original's place, and make a copy of that too. *)
let file graph node =
  match find graph node.term.op node.args with
  | _ when node.is_copy -> ()
  | None -> enter graph graph.signatures (signature node.term.op node.args) node
  | Some twin when twin != node ->
      save graph node;
      node.is_copy <- true;
      twin.cost <- Float.min twin.cost node.cost;
      push graph (Join (node, twin, None))
  | Some _ -> ()

(* The digits of a numeral are of no use to match against. *)
let inside_value_cost = 2.5

let rec add graph ~cost (term : Ground.t) =
  match Table.find_opt graph.nodes term.id with
  | Some node ->
      node.cost <- Float.min node.cost cost;
      node
  | None ->
      let below = if term.is_value then cost +. inside_value_cost else cost in
      let args = Array.map (add graph ~cost:below) term.args in
      let rec node =
        {
          term;
          args;
          cost;
          is_copy = false;
          root = node;
          next = node;
          edge = None;
          members = 1;
          parents = [];
          value = None;
          truth = None;
          waiting = [];
        }
      in
      if term.op.kind = Constructor then node.value <- Some node;
      let adopt { root; _ } =
        save graph root;
        root.parents <- node :: root.parents
      in
      Array.iter adopt args;
      enter graph graph.nodes term.id node;
      enter graph graph.by_head term.op.key (node :: with_head graph term.op);
      graph.all <- node :: graph.all;
      file graph node;
      push graph (Tell (Added node));
      node

exception Too_long

let most_steps = 40

let steps a b =
  let count = ref 0 in
  let rec upward node = node :: Option.cata (fun edge -> upward edge.target) [] node.edge in
  let rec between a b =
    let ours = upward a and theirs = upward b in
    let own path other = List.filter (fun node -> not (List.memq node other)) path in
    List.concat_map along (own ours theirs)
    @ List.rev_map Derivation.reversed (List.concat_map along (own theirs ours))
  and along node =
    let { target; why; backward } = Option.get node.edge in
    incr count;
    if !count > most_steps then raise Too_long;
    match why with
    | Some why ->
        [
          Derivation.
            { path = []; before = node.term; after = target.term; why = Lazy.force why; backward };
        ]
    | None ->
        let inside i arg = List.map (Derivation.under i) (between arg target.args.(i)) in
        List.concat (List.mapi inside (Array.to_list node.args))
  in
  between a b

let equality graph a b =
  lazy Derivation.{ claim = Ground.equation graph.store a.term b.term; by = Chain (steps a b) }

let by_way_of node (witness, why) =
  if node == witness then why
  else lazy Derivation.{ claim = node.term; by = Rewritten (steps node witness, Lazy.force why) }

let is_true node = Option.has_some node.root.truth
let truth node = Option.map (by_way_of node) node.root.truth
let wake graph truth (node, k) = push graph (Run (fun () -> k (by_way_of node truth)))

let when_true graph node k =
  match node.root.truth with
  | Some truth -> wake graph truth (node, k)
  | None ->
      save graph node.root;
      node.root.waiting <- (node, k) :: node.root.waiting

let make_true graph root truth =
  save graph root;
  root.truth <- Some truth;
  List.iter (wake graph truth) (List.rev root.waiting);
  root.waiting <- []

let affirm graph node why = if not (is_true node) then make_true graph node.root (node, why)
let merge graph a b why = push graph (Join (a, b, Some why))
let loosen graph node = graph.loose <- CList.add_set Int.equal node.term.op.sort graph.loose
let is_loose graph node = node.term.op.sort <> 0 && List.memq node.term.op.sort graph.loose

let rec hang graph node edge =
  let old = node.edge in
  save graph node;
  node.edge <- Some edge;
  Option.iter
    (fun old -> hang graph old.target { old with target = node; backward = not old.backward })
    old

let compare_constructors graph a b =
  let equal = equality graph a b in
  let conclude claim = lazy Derivation.{ claim = claim (); by = Constructors (Lazy.force equal) } in
  if a.term.op.key <> b.term.op.key then
    push graph (Tell (Contradiction (conclude (fun () -> Ground.falsity graph.store))))
  else
    let inject x y =
      merge graph x y (conclude (fun () -> Ground.equation graph.store x.term y.term))
    in
    Array.iter2 inject a.args b.args

let join graph a b why =
  let is_turned = a.root.members > b.root.members in
  let inner, outer = if is_turned then (b, a) else (a, b) in
  let small = inner.root and large = outer.root in
  hang graph inner { target = outer; why; backward = is_turned };
  save graph large;
  let rec move node =
    save graph node;
    node.root <- large;
    if node.next != small then move node.next
  in
  move small;
  let next = small.next in
  small.next <- large.next;
  large.next <- next;
  large.members <- large.members + small.members;
  (match (small.value, large.value) with
  | Some x, Some y -> if not (is_loose graph x) then compare_constructors graph x y
  | value, None -> large.value <- value
  | None, _ -> ());
  large.waiting <- List.rev_append small.waiting large.waiting;
  Option.iter (make_true graph large) (Option.append large.truth small.truth);
  List.iter (file graph) small.parents;
  let touch node = if not node.is_copy then push graph (Tell (Touched node)) in
  List.iter touch small.parents;
  (* A lone copy shows the parents of the other class nothing new. *)
  if Option.has_some why || small.members > 1 then List.iter touch large.parents;
  large.parents <- List.rev_append small.parents large.parents;
  push graph (Tell (Joined (a, b, match why with Some why -> why | None -> equality graph a b)))

let rec settle graph tell =
  match Queue.take_opt graph.tasks with
  | None -> ()
  | Some (Tell (Contradiction _ as last)) ->
      Queue.clear graph.tasks;
      tell last
  | Some task ->
      (match task with
      | Tell event -> tell event
      | Run f -> f ()
      | Join (a, b, why) -> if a.root != b.root then join graph a b why);
      settle graph tell
