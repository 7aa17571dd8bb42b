type definition = Undefined | Plain | By_cases of int option

let known = Outline.Table.create 256
let environment = ref None

(* The function under a definition's other names, and how many arguments its body takes first. *)
let rec body_of env sigma (op : Operator.t) reference =
  let rec under count term =
    match Compat.view sigma term with
    | Binder ("fun", _, _, body) -> under (count + 1) body
    | _ -> (count, term)
  in
  Option.bind (Compat.definition env reference) @@ fun whole ->
  let count, body = under 0 whole in
  match Compat.view sigma (fst (Compat.decompose_app sigma body)) with
  | Global other when EConstr.isConst sigma whole || (Outline.symbol other).identity = op.symbol ->
      body_of env sigma op other
  | _ -> Some (count, body)

let is_formula sigma body =
  match Compat.view sigma (fst (Compat.decompose_app sigma body)) with
  | Binder ("forall", _, _, _) -> true
  | Global reference ->
      List.mem (Outline.label_of reference) (List.map Outline.hash [ "and"; "or"; "ex"; "iff" ])
  | _ -> false

let rec holds test sigma term =
  test term || EConstr.fold sigma (fun found part -> found || holds test sigma part) false term

(* Also whether it hides cases. *)
let look env sigma op reference =
  match body_of env sigma op reference with
  | None -> (Undefined, false)
  | Some (count, body) -> (
      let hides =
        (is_formula sigma body || holds (EConstr.isCase sigma) sigma body)
        && not (holds (EConstr.isFix sigma) sigma body)
      in
      let head, applied = Compat.decompose_app sigma body in
      match (EConstr.kind sigma head, Compat.view sigma head) with
      | Fix ((positions, which), _), _ ->
          (By_cases (if applied == [] then Some (count + positions.(which)) else None), false)
      | _, (Match (_, subject, _) | Projection (_, subject)) when EConstr.isRel sigma subject ->
          ( By_cases (Some (count - EConstr.destRel sigma subject)),
            hides && EConstr.isCase sigma head && not (Compat.is_field reference) )
      | _ -> (Plain, hides))

let about env sigma (op : Operator.t) =
  if not (Option.cata (( == ) (Global.env ())) false !environment) then (
    Outline.Table.reset known;
    environment := Some (Global.env ()));
  match op.reference with
  | Some (VarRef _ as reference) -> look env sigma op reference
  | Some (ConstRef _ as reference) when not (Operator.is_logical op) ->
      if not (Outline.Table.mem known op.symbol) then
        Outline.Table.add known op.symbol (look env sigma op reference);
      Outline.Table.find known op.symbol
  | _ -> (Undefined, false)

let definition env sigma op = fst (about env sigma op)

let inspected env sigma (tree : Outline.t) =
  let op = Operator.of_tree env sigma tree in
  match (op.kind, definition env sigma op) with
  | Match, _ -> Some tree.args.(0)
  | _, By_cases (Some position) when position < Array.length tree.args -> Some tree.args.(position)
  | _ -> None

let is_redex env sigma tree =
  match inspected env sigma tree with
  | Some ({ head = Global { reference = ConstructRef _; _ }; _ } : Outline.t) -> true
  | _ -> false

let is_coercion (op : Operator.t) = op.name = Operator.named "Datatypes" "is_true"
let is_decision (op : Operator.t) = op.sort = Operator.named "Specif" "sumbool"
let hides_cases env sigma op = snd (about env sigma op) && not (is_decision op)
let largest = 400
let recursion = Outline.hash "fix"

let rec has_recursion (tree : Outline.t) =
  (match tree.head with Syntax keyword -> keyword = recursion | _ -> false)
  || Array.exists has_recursion tree.args

let step ~effort store (term : Ground.t) =
  let env = Ground.env store and sigma = Ground.sigma store in
  let rec unfolded fuel whole =
    let head, arguments = Compat.decompose_app sigma whole in
    let body =
      match Compat.view sigma head with
      | Variable name ->
          Option.map
            (fun body -> EConstr.applist (body, arguments))
            (Compat.definition env (VarRef name))
      | _ -> Compat.unfold_head env sigma whole
    in
    let result = Compat.normal_without_unfolding env sigma (Option.default whole body) in
    (* A definition that renames another has that one's key, so it takes a second step. *)
    if fuel > 0 && Ground.of_term store result == term then unfolded (fuel - 1) result else result
  in
  let reduced () =
    let whole = Lazy.force term.term in
    let result =
      if definition env sigma term.op = Plain then unfolded 2 whole
      else Tacred.whd_simpl env sigma whole
    in
    Outline.of_term sigma (Reductionops.nf_betaiota env sigma result)
  in
  effort := !effort + 250;
  match reduced () with
  | tree when tree.size <= largest && not (has_recursion tree) ->
      let result = Ground.of_tree store tree in
      effort := !effort + (4 * tree.size);
      if result == term then None else Some result
  | _ -> None
  | exception e when CErrors.noncritical e || Fault.is_bug e -> None
