type sort = { key : int; typ : EConstr.t; is_prop : bool }
type role = Constructor | Defined | Equality | Connective | Other | Opaque

type symbol = {
  id : int;
  head : Names.GlobRef.t option;
  role : role;
  template : EConstr.t;
  inputs : sort list;
  names : Names.Name.t list;
  output : sort;
  code : Value.code;
}

type t = { node : node; sort : sort; digest : int; size : int }
and node = Variable of Names.Id.t | Applied of symbol * t list

let equal a b = a.digest = b.digest
let whnf scope = Reductionops.whd_all (Scope.env scope) (Scope.sigma scope)
let type_of scope = Retyping.get_type_of (Scope.env scope) (Scope.sigma scope)
let digest scope term = (Outline.of_term (Scope.sigma scope) term).digest

let sort_of scope typ =
  let normal = whnf scope typ in
  { key = digest scope normal; typ; is_prop = Operator.is_prop (Scope.sigma scope) normal }

let is_data scope typ =
  let sigma = Scope.sigma scope and normal = whnf scope typ in
  match Compat.view sigma (fst (Compat.decompose_app sigma normal)) with
  | Global reference when Compat.is_class reference -> false
  | Binder _ -> false
  | Literal _ -> Operator.is_prop sigma normal
  | _ -> not (Operator.is_proposition (Scope.env scope) sigma typ)

let apply symbol arguments =
  let digest = List.fold_left (fun h each -> Outline.mix h each.digest) symbol.id arguments in
  let size = List.fold_left (fun n each -> n + each.size) 1 arguments in
  { node = Applied (symbol, arguments); sort = symbol.output; digest; size }

let named name sort =
  { node = Variable name; sort; digest = Outline.hash (Names.Id.to_string name); size = 1 }

let is_registered reference name =
  Names.GlobRef.CanOrd.equal reference (Compat.registered ("core." ^ name ^ ".type"))

let role_of scope : Names.GlobRef.t -> role = function
  | ConstructRef _ -> Constructor
  | head when List.exists (is_registered head) [ "eq"; "iff" ] -> Equality
  | head when List.exists (is_registered head) [ "and"; "or"; "not" ] -> Connective
  | head when is_registered head "ex" -> Opaque
  | head -> if Option.has_some (Compat.definition (Scope.env scope) head) then Defined else Other

(* [inputs] has the name and the term of each argument that is data. *)
let applied scope whole ?head role template inputs =
  let output = sort_of scope (type_of scope whole) and names, arguments = List.split inputs in
  let inputs = List.map (fun each -> each.sort) arguments in
  let id = List.fold_left (fun h s -> Outline.mix h s.key) (digest scope template) inputs in
  let code = Value.compile (Scope.sigma scope) template in
  apply { id; head; role; template; inputs; names; output; code } arguments

let rec read scope whole =
  let sigma = Scope.sigma scope in
  let head, arguments = Compat.decompose_app sigma whole in
  (* For each argument, its binder's name if it is data on which no later type depends. *)
  let rec classify typ = function
    | [] -> []
    | argument :: rest -> (
        match Compat.view sigma (whnf scope typ) with
        | Binder ("forall", name, [ domain ], range) ->
            let is_input = EConstr.Vars.noccurn sigma 1 range && is_data scope domain in
            let later = classify (EConstr.Vars.subst1 argument range) rest in
            ((if is_input then Some name else None), argument) :: later
        | _ -> (None, argument) :: classify typ rest)
  in
  let call reference =
    let classified = classify (type_of scope head) arguments in
    let input (name, argument) = Option.map (fun name -> (name, read scope argument)) name in
    let inputs = List.filter_map input classified in
    let hole left (name, argument) =
      if Option.has_some name then (left - 1, EConstr.mkRel left) else (left, argument)
    in
    let holes = snd (CList.fold_left_map hole (List.length inputs) classified) in
    applied scope whole ~head:reference (role_of scope reference)
      (EConstr.applist (head, holes))
      inputs
  in
  match Compat.view sigma head with
  | Variable name when arguments == [] && not (Scope.is_fixed name) ->
      named name (sort_of scope (type_of scope whole))
  | Variable name -> call (VarRef name)
  | Global reference -> call reference
  | _ -> applied scope whole Opaque whole []

let rec term tree =
  match tree.node with
  | Variable name -> EConstr.mkVar name
  | Applied (symbol, arguments) -> EConstr.Vars.substl (List.rev_map term arguments) symbol.template

let rec value tree =
  match tree.node with
  | Variable name -> Value.compile Evd.empty (EConstr.mkVar name) []
  | Applied (symbol, arguments) -> symbol.code (List.rev_map value arguments)

let variable scope sort number =
  let name = Names.Id.of_string (Printf.sprintf "v'%x'%d" (sort.key land 0xffffffff) number) in
  Scope.declare scope name sort.typ;
  named name sort

let arguments tree = match tree.node with Applied (_, arguments) -> arguments | Variable _ -> []
let rec parts tree = tree :: List.concat_map parts (arguments tree)
let rec occurs part tree = equal part tree || List.exists (occurs part) (arguments tree)
let distinct = CList.uniquize_key (fun tree -> tree.digest)
let is_variable tree = match tree.node with Variable _ -> true | Applied _ -> false

let has_role role tree =
  match tree.node with Applied (s, _) -> s.role = role | Variable _ -> false

let variables trees = distinct (List.filter is_variable (List.concat_map parts trees))

let symbols trees =
  let symbol tree =
    match tree.node with Applied (symbol, _) -> Some symbol | Variable _ -> None
  in
  CList.uniquize_key (fun s -> s.id) (List.filter_map symbol (List.concat_map parts trees))

let fresh scope sort trees =
  let rec from number =
    let candidate = variable scope sort number in
    if List.exists (occurs candidate) trees then from (number + 1) else candidate
  in
  from 0

let equation scope a b =
  let sides = [| term a; term b |] in
  read scope
    (if a.sort.is_prop then Compat.prelude "iff" sides
     else Compat.prelude "eq" (Array.append [| a.sort.typ |] sides))

let sides tree =
  match tree.node with
  | Applied (symbol, [ a; b ])
    when symbol.output.is_prop && symbol.role <> Connective && a.sort.key = b.sort.key ->
      Some (symbol, a, b)
  | _ -> None

let rec replace f tree =
  match (f tree, tree.node) with
  | Some other, _ -> other
  | None, Variable _ -> tree
  | None, Applied (symbol, arguments) -> apply symbol (CList.map_left (replace f) arguments)

type bindings = (t * t) list

let bound known tree = Option.map snd (List.find_opt (fun (key, _) -> equal key tree) known)

let rec fit ~is_free known pattern tree =
  match (pattern.node, tree.node) with
  | Variable _, _ when is_free pattern -> (
      match bound known pattern with
      | Some other -> if equal other tree then Some known else None
      | None -> if pattern.sort.key = tree.sort.key then Some ((pattern, tree) :: known) else None)
  | Applied (a, patterns), Applied (b, trees) when a.id = b.id ->
      let next known pattern tree =
        Option.bind known (fun known -> fit ~is_free known pattern tree)
      in
      List.fold_left2 next (Some known) patterns trees
  | _ -> if equal pattern tree then Some known else None

let instance known = replace (bound known)
