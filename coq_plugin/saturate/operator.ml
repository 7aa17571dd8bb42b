open Names

type kind =
  | Function
  | Constructor
  | Predicate
  | Equality
  | Relation
  | And
  | Or
  | Iff
  | Not
  | Implies
  | False
  | True
  | Forall
  | Exists
  | Match
  | Opaque

type t = {
  key : int;
  symbol : int;
  name : int;
  kind : kind;
  positions : int array;
  sort : int;
  reference : GlobRef.t option;
}

let named home label = Outline.(mix (hash home) (hash label))
let proposition = named "" "Prop"

let rec unfolded env sigma fuel typ =
  match (EConstr.kind sigma typ, fuel) with
  | LetIn (_, value, _, body), _ -> unfolded env sigma fuel (EConstr.Vars.subst1 value body)
  | Cast (typ, _, _), _ -> unfolded env sigma fuel typ
  | _, 0 -> typ
  | _ -> Option.cata (unfolded env sigma (fuel - 1)) typ (Compat.unfold_head env sigma typ)

let is_prop sigma typ =
  match EConstr.kind sigma typ with
  | Sort sort -> Sorts.is_prop (EConstr.ESorts.kind sigma sort)
  | _ -> false

let is_type sigma typ = EConstr.isSort sigma typ && not (is_prop sigma typ)

let is_proposition env sigma typ =
  is_prop sigma (Reductionops.whd_all env sigma (Retyping.get_type_of env sigma typ))

let sort_of env sigma typ =
  let typ = unfolded env sigma 8 typ in
  match Compat.view sigma (fst (Compat.decompose_app sigma typ)) with
  | Global reference -> (Outline.symbol reference).qualified
  | Variable name -> Outline.hash (Id.to_string name)
  | _ -> if EConstr.isSort sigma typ then proposition else 0

(* The positions that count among so many arguments, and the sort of the result. *)
let signature env sigma reference arity =
  let rec walk position implicit typ =
    if position = arity then ([], sort_of env sigma typ)
    else
      match EConstr.kind sigma (unfolded env sigma 4 typ) with
      | Prod (_, domain, body) ->
          let is_implicit, later = match implicit with [] -> (false, []) | x :: xs -> (x, xs) in
          let rest, sort = walk (position + 1) later body in
          ((if is_implicit || is_type sigma domain then rest else position :: rest), sort)
      | _ -> (List.init (arity - position) (( + ) position), 0)
  in
  let implicit = if Globnames.isVarRef reference then [] else Compat.implicit_arguments reference in
  let positions, sort = walk 0 implicit (EConstr.of_constr (Compat.type_of env reference)) in
  (Array.of_list positions, sort)

let logical (reference : GlobRef.t) label arity =
  match (reference, label, arity) with
  | IndRef _, ("and" | "prod"), 2 -> Some (And, [| 0; 1 |])
  | IndRef _, ("or" | "sumbool" | "sumor" | "sum"), 2 -> Some (Or, [| 0; 1 |])
  | ConstRef _, "iff", 2 -> Some (Iff, [| 0; 1 |])
  | ConstRef _, "not", 1 -> Some (Not, [| 0 |])
  | IndRef _, "eq", 3 -> Some (Equality, [| 1; 2 |])
  | IndRef _, "False", 0 -> Some (False, [||])
  | IndRef _, "True", 0 -> Some (True, [||])
  | _ -> None

let label_of = function
  | GlobRef.VarRef name -> Id.to_string name
  | reference -> ( try Id.to_string (Nametab.basename_of_global reference) with Not_found -> "")

let plain env sigma reference ~symbol ~name arity =
  let label = label_of reference in
  let kind, positions, sort =
    match logical reference label arity with
    | Some (kind, positions) -> (kind, positions, proposition)
    | None ->
        let positions, sort = signature env sigma reference arity in
        let is_relation = Array.length positions >= 2 && Premises.is_equivalence label in
        if sort = proposition then ((if is_relation then Relation else Predicate), positions, sort)
        else
          ((if Globnames.isConstructRef reference then Constructor else Function), positions, sort)
  in
  {
    key = Outline.mix symbol arity;
    symbol;
    name;
    kind;
    positions;
    sort;
    reference = Some reference;
  }

let known = Outline.Table.create 4096

let forget_own () =
  let keep _ op = if Compat.is_in_this_file (Option.get op.reference) then None else Some op in
  Outline.Table.filter_map_inplace keep known

let rec of_global env sigma (symbol : Outline.symbol) arity =
  let key = Outline.mix symbol.identity arity in
  match Outline.Table.find_opt known key with
  | Some op -> op
  | None ->
      let own =
        plain env sigma symbol.reference ~symbol:symbol.identity ~name:symbol.qualified arity
      in
      let op = Option.default own (renamed env sigma symbol.reference own arity) in
      Outline.Table.replace known key op;
      op

and renamed env sigma reference own arity =
  let variables = Array.init arity (fun i -> EConstr.mkRel (arity - i)) in
  let is_plain = own.kind <> Not && own.kind <> Iff && not (Global.is_polymorphic reference) in
  let body =
    if is_plain then Compat.unfold_head env sigma (Compat.apply_global reference variables)
    else None
  in
  Option.bind body @@ fun body ->
  let head, passed = Compat.decompose_app sigma body in
  match Compat.view sigma head with
  | Global other when (Outline.symbol other).identity <> own.symbol ->
      let op = of_global env sigma (Outline.symbol other) (List.length passed) in
      let source position =
        match Compat.view sigma (List.nth passed position) with Bound i -> arity - i | _ -> -1
      in
      let positions = Array.map source op.positions in
      if List.sort Int.compare (Array.to_list positions) = Array.to_list own.positions then
        Some { op with positions; reference = Some reference }
      else None
  | _ -> None

let syntax ?(positions = [||]) kind key =
  { key; symbol = key; name = 0; kind; positions; sort = 0; reference = None }

let quantifiers = List.map Outline.hash [ "ex"; "sig"; "sigT" ]
let keyword_match = Outline.hash "match"

let of_tree env sigma (tree : Outline.t) =
  let arity = Array.length tree.args in
  match tree.head with
  | Global { label; reference = IndRef _; _ } when arity = 2 && List.mem label quantifiers ->
      syntax Exists tree.digest
  | Global symbol -> of_global env sigma symbol arity
  (* A lemma may speak of a section's variable that the goal has cleared, and a tactic may bring in
     a variable that saturation never saw. Those are opaque. *)
  | Variable name when Compat.has_variable env name ->
      plain env sigma (VarRef name) ~symbol:(Outline.hash (Id.to_string name)) ~name:0 arity
  | Syntax keyword when keyword = Outline.arrow -> syntax ~positions:[| 0; 1 |] Implies keyword
  | Syntax keyword when keyword = Outline.forall -> syntax Forall tree.digest
  | Syntax keyword when keyword = keyword_match ->
      let branches = Array.sub tree.args 1 (arity - 1) in
      let key =
        Array.fold_left (fun h (branch : Outline.t) -> Outline.mix h branch.digest) keyword branches
      in
      syntax ~positions:[| 0 |] Match key
  | Syntax keyword when Compat.is_projection sigma tree.term ->
      syntax ~positions:(Array.init arity Fun.id) Match (Outline.mix keyword arity)
  | _ -> syntax Opaque tree.digest

let arguments op (tree : Outline.t) = Array.map (Array.get tree.args) op.positions

let is_logical op =
  match op.kind with
  | Function | Constructor | Predicate | Relation | Match | Opaque -> false
  | _ -> true
