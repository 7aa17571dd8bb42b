open Names

type symbol = {
  reference : GlobRef.t;
  name : string;
  label : int;
  qualified : int;
  identity : int;
  mutable implicit : bool array;
  mutable checked : int;
}

type head = Global of symbol | Variable of Id.t | Bound of int * int | Existential | Syntax of int

type t = {
  head : head;
  args : t array;
  digest : int;
  size : int;
  has_evar : bool;
  mutable term : EConstr.t;
}

let mix a b =
  let h = ((a * 0x2545F4914F6CDD1D) + b + 1) * 0x1E3779B97F4A7C15 in
  h lxor (h lsr 29)

let hash text =
  let h = ref 7 in
  String.iter (fun c -> h := mix !h (Char.code c)) text;
  !h

let forall = hash "forall"
let arrow = hash "->"
let limit = 50_000
let deepest = 2_000

module Table = Hashtbl.Make (struct
  type t = int

  let equal = Int.equal
  let hash key = key land max_int
end)

module Symbols = Hashtbl.Make (GlobRef.CanOrd)

let symbols = Symbols.create 4096
let generation = ref 0
let refresh () = incr generation
let hypotheses = Recent.create ()

let forget_own () =
  Recent.clear hypotheses;
  Symbols.filter_map_inplace
    (fun _ symbol -> if Compat.is_in_this_file symbol.reference then None else Some symbol)
    symbols

let nowhere = ModPath.MPfile DirPath.empty

let canonical_name reference =
  let home (block, _) = KerName.modpath (MutInd.canonical block) in
  let packet (block, i) = (Global.lookup_mind block).mind_packets.(i) in
  match reference with
  | GlobRef.ConstRef constant ->
      let name = Constant.canonical constant in
      (KerName.modpath name, Label.to_string (KerName.label name))
  | IndRef inductive -> (home inductive, Id.to_string (packet inductive).mind_typename)
  | ConstructRef (inductive, i) ->
      (home inductive, Id.to_string (packet inductive).mind_consnames.(i - 1))
  | VarRef name -> (nowhere, Id.to_string name)

let symbol reference =
  match Symbols.find_opt symbols reference with
  | Some found -> found
  | None ->
      let path, name = try canonical_name reference with Not_found -> (nowhere, "?") in
      let last =
        match path with
        | MPdot (_, label) -> Label.to_string label
        | MPbound bound -> Id.to_string (MBId.to_id bound)
        | MPfile file -> ( match DirPath.repr file with last :: _ -> Id.to_string last | [] -> "")
      in
      let label = hash name and home = ModPath.to_string path in
      let qualified = mix (hash last) label and identity = mix (hash home) label in
      let name = if path == nowhere then "" else home ^ "." ^ name in
      let made = { reference; name; label; qualified; identity; implicit = [||]; checked = -1 } in
      Symbols.add symbols reference made;
      made

let label_of reference = (symbol reference).label

let implicit_arguments symbol =
  if symbol.checked <> !generation then (
    symbol.implicit <- Array.of_list (Compat.implicit_arguments symbol.reference);
    symbol.checked <- !generation);
  symbol.implicit

let is_implicit tree i =
  match tree.head with
  | Global symbol ->
      let implicit = implicit_arguments symbol in
      i < Array.length implicit && implicit.(i)
  | _ -> false

let explicit tree = List.filteri (fun i _ -> not (is_implicit tree i)) (Array.to_list tree.args)
let is_product tree = match tree.head with Syntax k -> k = forall || k = arrow | _ -> false
let rec conclusion tree = if is_product tree then conclusion tree.args.(1) else tree

let rec fold_closed f found tree =
  let parts =
    match tree.head with
    | Syntax k when k = arrow -> Array.to_list tree.args
    | Syntax k -> if k = hash "match" then [ tree.args.(0) ] else []
    | _ -> explicit tree
  in
  List.fold_left (fold_closed f) (f found tree) parts

let key tree =
  match tree.head with
  | Global symbol -> Some symbol.identity
  | Variable name -> Some (hash (Id.to_string name))
  | Syntax keyword -> Some keyword
  | Bound _ | Existential -> None

let node head seed args =
  let digest = ref seed and size = ref 1 and has_evar = ref (head == Existential) in
  let add arg =
    digest := mix !digest arg.digest;
    size := !size + arg.size;
    has_evar := !has_evar || arg.has_evar
  in
  Array.iter add args;
  { head; args; digest = !digest; size = !size; has_evar = !has_evar; term = EConstr.mkProp }

let syntax keyword args = node (Syntax keyword) keyword args
let cut = { (syntax (hash "...") [||]) with size = limit + 1 }

type binder = { name : int; mutable used : bool }

let of_term sigma term =
  let budget = ref limit in
  let bind name =
    { name = (match name with Name id -> hash (Id.to_string id) | Anonymous -> 0); used = false }
  in
  let rec whole depth binders term =
    let tree = build depth binders term [||] in
    if tree != cut then tree.term <- term;
    tree
  and build depth binders term applied =
    decr budget;
    let under names term = whole (depth + 1) (names @ binders) term in
    let child term = under [] term in
    let args first = Array.append first (Array.map child applied) in
    let global reference args =
      let symbol = symbol reference in
      node (Global symbol) symbol.identity args
    in
    if !budget < 0 || depth > deepest then cut
    else
      match Compat.view sigma term with
      | Application (head, more) -> build depth binders head (Array.append more applied)
      | Cast term -> build depth binders term applied
      | Global reference -> global reference (args [||])
      | Projection (reference, record) ->
          let { label; identity; _ } = symbol reference in
          node (Syntax label) identity (args [| child record |])
      | Variable name -> node (Variable name) (hash (Id.to_string name)) (args [||])
      | Bound index ->
          let name =
            match List.nth_opt binders (index - 1) with
            | Some binder ->
                binder.used <- true;
                binder.name
            | None -> 0
          in
          node (Bound (index, name)) (mix 1 index) (args [||])
      | Existential evar -> node Existential (mix 2 (Evar.repr evar)) (args [||])
      | Binder (keyword, name, outside, body) ->
          let binder = bind name in
          let outside = List.map child outside in
          let parts = Array.of_list (outside @ [ under [ binder ] body ]) in
          let keyword = hash keyword in
          syntax (if keyword = forall && not binder.used then arrow else keyword) (args parts)
      | Match (inductive, scrutinee, branches) ->
          let branch (names, body) = under (List.map bind names) body in
          let parts = Array.of_list (child scrutinee :: List.map branch branches) in
          node (Syntax (hash "match")) (symbol (IndRef inductive)).identity (args parts)
      | Recursion (names, bodies) ->
          syntax (hash "fix") (args (Array.map (under (List.map bind names)) bodies))
      | Literal (text, parts) -> syntax (hash text) (args (Array.map child parts))
  in
  whole 0 [] term

(* The existential variables that a term leads to, each with its value, latest first. *)
let rec settlements sigma found term =
  let found =
    match Constr.kind term with
    | Evar (evar, _) when not (List.exists (fun (seen, _) -> Evar.equal seen evar) found) ->
        let value = Compat.evar_body sigma evar in
        Option.fold_left (settlements sigma) ((evar, value) :: found) value
    | _ -> found
  in
  Constr.fold (settlements sigma) found term

(* One declaration says different things in branches that settle its variables differently. *)
let of_hypothesis sigma declaration =
  let open Context.Named.Declaration in
  let still_holds (evar, value) = Option.equal ( == ) (Compat.evar_body sigma evar) value in
  let fits (known, settled, _) =
    Option.cata (( == ) declaration) false known && List.for_all still_holds settled
  in
  let make () =
    let tree =
      match declaration with
      | LocalAssum (_, typ) -> of_term sigma typ
      | LocalDef (_, value, typ) -> syntax (hash ":=") [| of_term sigma typ; of_term sigma value |]
    in
    let note term found = settlements sigma found (EConstr.Unsafe.to_constr term) in
    (* Of a tree that was cut, the term may be too large to go through. *)
    if tree.size > limit then (None, [], tree)
    else (Some declaration, List.rev (fold_constr note declaration []), tree)
  in
  let _, _, tree = Recent.find hypotheses (get_id declaration) ~fits make in
  tree
