module Table = Outline.Table

type entry = { clause : Clause.t; trigger : Clause.trigger; cost : float }

type lemma = {
  statement : Premises.statement;
  symbols : Operator.t array;  (** other than logical ones *)
  mutable compiled : Clause.t option;
}

type layer = {
  users : lemma list Table.t;
  counts : int Table.t;
  total : int;
  equivalences : int list;
}

type t = {
  layers : layer list;
  reach : Arithmetic.reach;
  present : float Table.t;  (** the weight of each symbol of the goal *)
  weight : float;
  equivalences : int list;
  found : entry list Table.t;
}

let declaring = List.map Outline.hash [ "Equivalence"; "Setoid_Theory"; "Symmetric" ]

let declared_equivalence env sigma (tree : Outline.t) =
  match Outline.conclusion tree with
  | { head = Global { label; _ }; args = [| _; relation |]; _ } when List.mem label declaring ->
      Some (Operator.of_tree env sigma relation).symbol
  | _ -> None

let largest = 600

let operators env sigma trees =
  let rec visit found (tree : Outline.t) =
    match tree.head with
    | Global _ | Variable _ ->
        let op = Operator.of_tree env sigma tree in
        let is_new =
          not (List.exists (fun (other : Operator.t) -> other.symbol = op.symbol) found)
        in
        if op.kind = Exists then visit found tree.args.(1)
        else
          Array.fold_left visit (if is_new then op :: found else found) (Operator.arguments op tree)
    | Syntax keyword when keyword = Outline.forall -> visit found tree.args.(1)
    | _ -> Array.fold_left visit found tree.args
  in
  List.fold_left visit [] trees

let layer_of index statements =
  let env = Global.env () and users = Table.create 1024 and equivalences = ref [] in
  let file (statement : Premises.statement) =
    let size =
      Array.fold_left
        (fun n (_, (t : Outline.t)) -> n + t.size)
        statement.conclusion.size statement.binders
    in
    equivalences :=
      Option.List.cons (declared_equivalence env Evd.empty statement.conclusion) !equivalences;
    if
      size <= largest
      && (not (List.for_all Blemishes.is_private (Premises.synonyms index statement)))
      && Array.length statement.binders <= 40
    then
      let premises =
        List.filter_map
          (fun (is_premise, tree) -> if is_premise then Some tree else None)
          (Array.to_list statement.binders)
      in
      let all = operators env Evd.empty (statement.conclusion :: premises) in
      let symbols = Array.of_list (List.filter (fun op -> not (Operator.is_logical op)) all) in
      let lemma = { statement; symbols; compiled = None } in
      let note (op : Operator.t) =
        Table.replace users op.symbol (lemma :: Option.default [] (Table.find_opt users op.symbol))
      in
      if Array.length symbols > 0 then List.iter note all
  in
  List.iter (fun each -> ignore (Fault.tolerate "reading a lemma" (fun () -> file each))) statements;
  let counts = Table.create 1024 in
  Table.iter (fun symbol lemmas -> Table.add counts symbol (List.length lemmas)) users;
  { users; counts; total = List.length statements; equivalences = !equivalences }

let kept_loaded = ref None
let kept_own = ref None
let selections = Table.create 64

let layers index =
  let layer kept statements =
    match !kept with
    | Some (old, layer) when old == statements -> layer
    | _ ->
        Operator.forget_own ();
        Table.reset selections;
        let layer = layer_of index statements in
        kept := Some (statements, layer);
        layer
  in
  let loaded, own = Premises.statements index in
  [ layer kept_loaded loaded; layer kept_own own ]

let prepare index = ignore (layers index)
let equivalences index = List.concat_map (fun (layer : layer) -> layer.equivalences) (layers index)
let uses = Table.create 1024
let weighed = ref None

let weigh ~identity counted =
  Table.reset uses;
  Table.reset selections;
  weighed := Some (Compat.loaded_libraries (), identity);
  List.iter (fun (name, count) -> Table.replace uses (Outline.hash name) count) counted

let weights () =
  match !weighed with
  | Some (libraries, identity) when libraries = Compat.loaded_libraries () -> Some identity
  | _ -> None

let rarity layers symbol =
  let sum f = float (List.fold_left (fun n layer -> n + f layer) 1 layers) in
  log
    (sum (fun layer -> layer.total + 10)
    /. sum (fun layer -> Option.default 0 (Table.find_opt layer.counts symbol)))

let facts_share = 0.6

let select index reach (goal : Proposal.goal) =
  let layers = layers index and present = Table.create 32 in
  let note share (op : Operator.t) =
    if
      (not (Operator.is_logical op))
      && List.exists (fun layer -> Table.mem layer.users op.symbol) layers
    then Table.replace present op.symbol (share *. rarity layers op.symbol)
  in
  let facts = List.map snd (Proposal.facts goal) in
  List.iter (note 0.) (operators goal.env goal.sigma facts);
  List.iter (note facts_share) (operators goal.env goal.sigma (Amounts.first 10 facts));
  List.iter (note 1.) (operators goal.env goal.sigma [ goal.conclusion ]);
  (* The goals of one proof often have the same symbols. *)
  let key =
    Table.fold (fun symbol weight sum -> sum + Outline.mix symbol (Hashtbl.hash weight)) present 0
  in
  match Table.find_opt selections key with
  | Some known when known.reach = reach -> known
  | _ ->
      let weight = Table.fold (fun _ -> ( +. )) present 1e-3 in
      let made =
        {
          layers;
          reach;
          present;
          weight;
          equivalences = equivalences index;
          found = Table.create 64;
        }
      in
      Table.replace selections key made;
      made

(* A lemma costs more for each symbol that it would bring in. It costs less for the share of the
   goal's symbols that it has, rare ones above all, and if it is recent or people use it. *)
let base_cost = 1.7
let novelty_cost = 0.75
let most_novelty = 3.5
let sharing_gain = 1.3
let own_file_gain = 0.35
let recency_gain = 0.25
let use_gain = 0.17
let most_use_gain = 0.6
let ring_cost = 1.2
let least_cost = 0.15
let stray_cost = 0.12

let relevance selection (head : Operator.t) lemma =
  let novelty = ref 0. and shared = ref 0. in
  let note (op : Operator.t) =
    match Table.find_opt selection.present op.symbol with
    | Some weight -> shared := !shared +. weight
    | None when op.symbol = head.symbol ->
        shared := !shared +. (facts_share *. rarity selection.layers op.symbol)
    | None -> novelty := !novelty +. if op.kind = Constructor || op.kind = Relation then 0.4 else 1.
  in
  Array.iter note lemma.symbols;
  (!novelty, sqrt (Float.min 1. (!shared /. Float.min selection.weight 14.)))

let familiarity (statement : Premises.statement) =
  if statement.age >= 0 then own_file_gain +. (recency_gain /. (1. +. (float statement.age /. 8.)))
  else
    Float.min most_use_gain
      (use_gain *. Amounts.scaled (Option.default 0 (Table.find_opt uses statement.label)))

let soonest { cost; trigger; _ } = cost +. (stray_cost *. float trigger.strays)

let compiled lemma =
  if Option.is_empty lemma.compiled then
    lemma.compiled <-
      Fault.tolerate "reading a lemma" (fun () ->
          Clause.of_statement (Global.env ()) Evd.empty lemma.statement);
  lemma.compiled

let entries selection (head : Operator.t) =
  let is_built_in lemma =
    Array.for_all
      (fun (op : Operator.t) -> List.memq op.symbol selection.equivalences)
      lemma.symbols
  in
  let of_lemma lemma =
    let novelty, sharing = relevance selection head lemma in
    match if novelty <= most_novelty && not (is_built_in lemma) then compiled lemma else None with
    | Some clause
      when List.exists (fun (t : Clause.trigger) -> t.head.key = head.key) clause.triggers
           && Arithmetic.worth selection.reach clause <> Nothing ->
        let own =
          base_cost
          +. (novelty_cost *. (novelty ** 0.8))
          -. (sharing_gain *. sharing) -. familiarity lemma.statement
        in
        let own =
          if Arithmetic.worth selection.reach clause = Little then own +. ring_cost else own
        in
        let entry (trigger : Clause.trigger) =
          if trigger.head.key = head.key then
            Some { clause; trigger; cost = Float.max least_cost own +. trigger.cost }
          else None
        in
        List.filter_map entry clause.triggers
    | _ -> []
  in
  let of_layer layer =
    List.concat_map of_lemma (Option.default [] (Table.find_opt layer.users head.symbol))
  in
  List.stable_sort
    (fun a b -> Float.compare (soonest a) (soonest b))
    (List.concat_map of_layer selection.layers)

let rec triggered selection (head : Operator.t) (mode : Clause.mode) =
  let slot mode = Outline.mix head.key (Hashtbl.hash mode) in
  match Table.find_opt selection.found (slot mode) with
  | Some entries -> entries
  | None ->
      let all = entries selection head in
      let keep mode =
        Table.replace selection.found (slot mode)
          (List.filter (fun e -> e.trigger.first.mode = mode) all)
      in
      List.iter keep [ Present; Holds; Wanted ];
      triggered selection head mode
