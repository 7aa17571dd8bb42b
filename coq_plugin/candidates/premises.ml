open Names
open Outline

type use = Apply | Apply_symmetric | Rewrite | Rewrite_back | Forward | Instance
type rule = { use : use; pattern : Outline.t; scope : int; result : Outline.t; sketch : int }

type statement = {
  reference : GlobRef.t;
  binders : (bool * Outline.t) array;
  names : Name.t array;
  conclusion : Outline.t;
  rules : rule list;
  words : int array;
  digest : int;
  label : int;
  mutable age : int;
}

type entry = { mutable count : int; mutable users : statement list }

type layer = {
  copies : GlobRef.t Table.t;
  by_label : statement Table.t;
  by_head : (statement * rule) list Table.t;
  by_word : entry Table.t;
  mutable total : int;
  mutable recent : statement list;
  mutable distinct : statement list;
}

(* What is loaded seldom changes, so its layer outlives that of the file's own lemmas. *)
type t = { loaded : layer; own : layer }

let name_of tree =
  match tree.head with
  | Global { reference; _ } -> (
      try Id.to_string (Nametab.basename_of_global reference) with Not_found -> "")
  | Variable name -> Id.to_string name
  | _ -> ""

let rec ends_in_prop env typ =
  match Constr.kind typ with
  | Prod (_, _, body) | LetIn (_, _, _, body) -> ends_in_prop env body
  | Sort sort -> Sorts.is_prop sort || Sorts.is_sprop sort
  | Const _ | App _ ->
      let unfolded = Compat.unfold_head env Evd.empty (EConstr.of_constr typ) in
      Option.cata (fun typ -> ends_in_prop env (EConstr.Unsafe.to_constr typ)) false unfolded
  | _ -> false

(* Whether it is the type of a relation whose proofs compute, such as a constructive [<]. *)
let rec relates_values env count typ =
  match Constr.kind typ with
  | Prod (_, domain, body) ->
      relates_values env (if Constr.isSort domain then count else count + 1) body
  | Sort _ -> count >= 2
  | Const _ | App _ ->
      let unfolded = Compat.unfold_head env Evd.empty (EConstr.of_constr typ) in
      Option.cata
        (fun typ -> relates_values env count (EConstr.Unsafe.to_constr typ))
        false unfolded
  | _ -> false

let predicates = Table.create 1024

(* Types of decisions and of views, such as [sumbool], serve as propositions do. *)
let is_proposition env tree =
  let tree = conclusion tree in
  let is_predicate reference =
    Option.default false
    @@ Fault.tolerate "looking for propositions"
    @@ fun () ->
    let typ = Compat.type_of env reference in
    let takes_prop () =
      match Constr.kind typ with Prod (_, first, _) -> Constr.is_Prop first | _ -> false
    in
    let is_witnessed () =
      List.mem (label_of reference) (List.map hash [ "sig"; "sigT"; "sumor" ])
    in
    ends_in_prop env typ
    ||
    match reference with
    | IndRef _ -> takes_prop () || is_witnessed ()
    | ConstRef _ -> relates_values env 0 typ
    | _ -> false
  in
  match tree.head with
  | Global { identity; reference; _ } ->
      if not (Table.mem predicates identity) then
        Table.add predicates identity (is_predicate reference);
      Table.find predicates identity
  | Variable name -> is_predicate (VarRef name)
  | Bound _ -> Array.length tree.args > 0
  | Syntax keyword -> keyword = hash "match" || keyword = hash "let"
  | Existential -> false

let words tree =
  let rec visit parent found tree =
    match tree.head with
    | Global { identity; _ } ->
        let found = identity :: (if parent = 0 then found else mix parent identity :: found) in
        List.fold_left (visit identity) found (explicit tree)
    | _ -> Array.fold_left (visit 0) found tree.args
  in
  visit 0 [] tree

let sides tree =
  let count = Array.length tree.args in
  if count < 2 || is_product tree then None else Some (tree.args.(count - 2), tree.args.(count - 1))

let is_equivalence name =
  let name = String.lowercase_ascii name in
  let has what = CString.string_contains ~where:name ~what in
  name = "iff" || (has "eq" && not (has "neq" || has "leq" || has "subseteq"))

let rules_of env binders conclusion =
  let arity = Array.length binders and found = ref [] in
  let add ?(scope = arity) use pattern result =
    if Option.has_some (key pattern) then
      found :=
        { use; pattern; scope; result; sketch = Matching.sketch ~of_pattern:true pattern } :: !found
  in
  let rec conclude tree =
    add Apply tree tree;
    match (name_of tree, sides tree, tree.args) with
    | "and", Some (a, b), _ ->
        conclude a;
        conclude b
    | (("iff" | "reflect") as name), Some (a, b), _ ->
        List.iter
          (fun (a, b) ->
            add Apply a b;
            add Forward a b)
          [ (a, b); (b, a) ];
        if name = "iff" then (
          add Rewrite a b;
          add Rewrite_back b a)
    | "not", _, [| a |] -> add Forward a tree
    | "is_true", _, [| a |] -> add Rewrite a tree
    | name, Some (a, b), _ when is_equivalence name ->
        add Rewrite a b;
        add Rewrite_back b a;
        add Apply_symmetric tree tree
    | _ -> ()
  in
  conclude conclusion;
  (* A relation that is defined by another, as [gt] is by [lt], also fits goals about that one. *)
  (match conclusion.head with
  | Global { reference; _ }
    when name_of conclusion <> "not"
         && name_of conclusion <> "iff"
         && name_of conclusion <> "is_true" -> (
      match Option.map (Compat.body_of_lambda Evd.empty) (Compat.definition env reference) with
      | Some body
        when EConstr.isApp Evd.empty body
             && EConstr.isRef Evd.empty (fst (EConstr.destApp Evd.empty body))
             && conclusion.size < 60 ->
          let unfolded =
            Option.map (of_term Evd.empty) (Compat.unfold_head env Evd.empty conclusion.term)
          in
          Option.iter (fun tree -> add Apply tree tree) unfolded
      | _ -> ())
  | _ -> ());
  let premise scope (is_premise, tree) =
    if is_premise && is_proposition env tree then add ~scope Forward tree conclusion
  in
  Array.iteri premise binders;
  (* What is neither an equation nor an equivalence is used by stating it of terms at hand. *)
  let seen = ref [] in
  let rec triggers depth tree =
    let is_variable arg = match arg.head with Bound _ -> true | _ -> false in
    match tree.head with
    | Global _ when depth < 4 ->
        if
          List.exists is_variable (explicit tree)
          && not (is_proposition env tree || List.mem tree.digest !seen)
        then (
          seen := tree.digest :: !seen;
          add Instance tree conclusion);
        List.iter (triggers (depth + 1)) (explicit tree)
    | _ -> ()
  in
  let has_bare_side () =
    match sides conclusion with
    | Some (a, b) -> (key a = None && b.size > 3) || (key b = None && a.size > 3)
    | None -> false
  in
  if arity > 0 && ((not (is_equivalence (name_of conclusion))) || has_bare_side ()) then
    triggers 0 conclusion;
  !found

let rec binder_names typ =
  match Constr.kind typ with
  | Prod (name, _, body) -> name.Context.binder_name :: binder_names body
  | Cast (typ, _, _) -> binder_names typ
  | _ -> []

let statement env reference (tree : Outline.t) =
  let rec strip binders tree =
    if not (is_product tree) then (Array.of_list (List.rev binders), tree)
    else strip ((key tree = Some arrow, tree.args.(0)) :: binders) tree.args.(1)
  in
  if tree.size > 5_000 || not (is_proposition env tree) then None
  else
    let binders, conclusion = strip [] tree in
    let words = Array.of_list (List.sort_uniq Int.compare (words tree)) in
    let written = binder_names (EConstr.Unsafe.to_constr tree.term) in
    let names = Array.mapi (fun i _ -> Option.default Anonymous (List.nth_opt written i)) binders in
    let rules = rules_of env binders conclusion in
    Some
      {
        reference;
        binders;
        names;
        conclusion;
        rules;
        words;
        digest = tree.digest;
        label = label_of reference;
        age = -1;
      }

let of_fact env = statement env (VarRef (Id.of_string "H"))

(* A statement such as [commutative add] says what it can be used for only once it is unfolded. *)
let rec spelled_out env unfoldings typ =
  match Constr.kind typ with
  | Prod (name, domain, body) ->
      Option.map (fun body -> Constr.mkProd (name, domain, body)) (spelled_out env unfoldings body)
  | _ -> (
      match Constr.kind (fst (Constr.decompose_app typ)) with
      | Const (constant, _)
        when unfoldings > 0
             && not (List.mem (Label.to_string (Constant.label constant)) [ "not"; "respectful" ])
        ->
          Option.bind (Compat.unfold_head env Evd.empty (EConstr.of_constr typ)) @@ fun unfolded ->
          if EConstr.isProd Evd.empty unfolded then
            Some (EConstr.Unsafe.to_constr (Reductionops.nf_beta env Evd.empty unfolded))
          else spelled_out env (unfoldings - 1) (EConstr.Unsafe.to_constr unfolded)
      | _ -> None)

module Known = Hashtbl.Make (GlobRef.UserOrd)

let known = Known.create 16384
let slot use head = mix head (Hashtbl.hash use)
let kept = ref None

let forget_own () =
  Outline.forget_own ();
  Known.filter_map_inplace
    (fun name found -> if Compat.is_in_this_file name then None else Some found)
    known

let layer_of statements =
  let env = Global.env () and all = ref [] in
  let read reference typ =
    let name = Id.to_string (Nametab.basename_of_global reference) in
    let has what = CString.string_contains ~where:name ~what in
    if has "_subproof" || has "_obligation" then []
    else
      let of_type typ = statement env reference (of_term Evd.empty (EConstr.of_constr typ)) in
      match of_type typ with
      | None -> []
      | Some plain -> plain :: Option.List.cons (Option.bind (spelled_out env 2 typ) of_type) []
  in
  let note reference typ =
    (* A statement changes when its section ends. *)
    (match Known.find_opt known reference with
    | Some (old, _) when old == typ || Constr.equal old typ -> ()
    | _ ->
        Known.replace known reference
          (typ, Option.default [] (Fault.tolerate "reading a lemma" (fun () -> read reference typ))));
    all := List.rev_append (snd (Known.find known reference)) !all
  in
  List.iter (fun (reference, typ) -> note reference typ) statements;
  let table () = Table.create (List.length statements) in
  let index =
    {
      copies = table ();
      by_label = table ();
      by_head = table ();
      by_word = table ();
      total = 0;
      recent = [];
      distinct = [];
    }
  in
  let age = ref 0 in
  let add statement =
    statement.age <-
      (if Compat.is_in_this_file statement.reference then (
         incr age;
         !age)
       else -1);
    (* Modules that include each other repeat their statements. *)
    let is_copy = Table.mem index.copies statement.digest in
    Table.add index.copies statement.digest statement.reference;
    Table.add index.by_label statement.label statement;
    if not is_copy then (
      index.total <- index.total + 1;
      index.distinct <- statement :: index.distinct;
      if 0 < statement.age && statement.age <= 8 then index.recent <- statement :: index.recent;
      let file rule =
        let slot = slot rule.use (Option.get (key rule.pattern)) in
        Table.replace index.by_head slot
          ((statement, rule) :: Option.default [] (Table.find_opt index.by_head slot))
      in
      let count word =
        match Table.find_opt index.by_word word with
        | Some entry ->
            entry.count <- entry.count + 1;
            entry.users <- statement :: entry.users
        | None -> Table.add index.by_word word { count = 1; users = [ statement ] }
      in
      List.iter file statement.rules;
      Array.iter count statement.words)
  in
  List.iter add !all;
  index

let kept_loaded = ref None

let build () =
  let libraries = Compat.loaded_libraries () and own = ref [] and others = ref [] in
  let loaded =
    Option.bind !kept_loaded (fun (old, layer) -> if old = libraries then Some layer else None)
  in
  Table.reset predicates;
  Compat.iter_statements (fun reference typ ->
      if Globnames.isVarRef reference then ()
      else if Compat.is_in_this_file reference then own := (reference, typ) :: !own
      else if Option.is_empty loaded then others := (reference, typ) :: !others);
  let loaded = match loaded with Some layer -> layer | None -> layer_of (List.rev !others) in
  kept_loaded := Some (libraries, loaded);
  { loaded; own = layer_of (List.rev !own) }

(* The environment stays the very same value throughout a proof. *)
let index () =
  match !kept with
  | Some (env, index) when env == Global.env () -> index
  | _ ->
      let index = build () in
      kept := Some (Global.env (), index);
      index

let is_not_restated index statement = not (Table.mem index.own.copies statement.digest)

let rules index use head ~sketch =
  let may_fit (_, rule) = rule.sketch land lnot sketch = 0 in
  let among layer =
    List.filter may_fit (Option.default [] (Table.find_opt layer.by_head (slot use head)))
  in
  List.filter (fun (statement, _) -> is_not_restated index statement) (among index.loaded)
  @ among index.own

let synonyms index statement =
  let among layer = List.rev (Table.find_all layer.copies statement.digest) in
  if Globnames.isVarRef statement.reference then [ statement.reference ]
  else among index.own @ among index.loaded

let statements index = (index.loaded.distinct, index.own.distinct)

let labelled index label =
  Amounts.first 4
    (Table.find_all index.own.by_label label @ Table.find_all index.loaded.by_label label)

let recent index = index.own.recent
let entry layer word = Option.default { count = 0; users = [] } (Table.find_opt layer.by_word word)
let count index word = (entry index.loaded word).count + (entry index.own word).count

let weight index word =
  log (float (index.loaded.total + index.own.total + 2) /. float (count index word + 1))

let having index word =
  if count index word > 150 then []
  else
    List.filter (is_not_restated index) (entry index.loaded word).users
    @ (entry index.own word).users
