open Names

type t = {
  id : int;
  op : Operator.t;
  args : t array;
  size : int;
  is_value : bool;
  term : EConstr.t Lazy.t;
}

type store = { mutable env : Environ.env; sigma : Evd.evar_map; terms : t Outline.Table.t }

let underscore = Id.of_string_soft "_"
let hole = EConstr.mkVar underscore

let store env sigma =
  { env = Compat.assume underscore EConstr.mkProp env; sigma; terms = Outline.Table.create 512 }

let env store = store.env
let sigma store = store.sigma

let make store (op : Operator.t) args term =
  let key = Array.fold_left (fun h arg -> Outline.mix h arg.id) op.key args in
  match Outline.Table.find_opt store.terms key with
  | Some found -> found
  | None ->
      let size = Array.fold_left (fun n arg -> n + arg.size) 1 args in
      let is_value = op.kind = Constructor && Array.for_all (fun arg -> arg.is_value) args in
      let made = { id = Outline.Table.length store.terms; op; args; size; is_value; term } in
      Outline.Table.add store.terms key made;
      made

let rec of_tree store (tree : Outline.t) =
  let op = Operator.of_tree store.env store.sigma tree in
  make store op (Array.map (of_tree store) (Operator.arguments op tree)) (Lazy.from_val tree.term)

let of_term store term = of_tree store (Outline.of_term store.sigma term)
let force t = Lazy.force t.term

let with_args store t args =
  let rebuilt () =
    match t.op.kind with
    | Implies -> EConstr.mkArrowR (force args.(0)) (force args.(1))
    | Match ->
        let swap term old arg = Termops.replace_term store.sigma (force old) (force arg) term in
        List.fold_left2 swap (force t) (Array.to_list t.args) (Array.to_list args)
    | _ ->
        let head, all = Compat.decompose_app store.sigma (force t) in
        let all = Array.of_list all in
        Array.iteri (fun i position -> all.(position) <- force args.(i)) t.op.positions;
        EConstr.mkApp (head, all)
  in
  make store t.op args (Lazy.from_fun rebuilt)

let rec replace store whole path part =
  match path with
  | [] -> part
  | i :: below ->
      with_args store whole
        (Array.mapi (fun j arg -> if i = j then replace store arg below part else arg) whole.args)

let prelude store name arguments = of_term store (Compat.prelude name arguments)

let equation store a b =
  let any = of_term store hole in
  let pattern = prelude store "eq" [| hole; force any; force any |] in
  with_args store pattern [| a; b |]

let implication store a b = with_args store (of_term store (EConstr.mkArrowR hole hole)) [| a; b |]
let falsity store = prelude store "False" [||]

let declare store name typ =
  let taken = Environ.ids_of_named_context_val (Environ.named_context_val store.env) in
  let base = match name with Name id -> id | Anonymous -> Id.of_string "x" in
  let fresh = Proposal.fresh (fun id -> Id.Set.mem id taken) base in
  store.env <- Compat.assume fresh typ store.env;
  fresh
