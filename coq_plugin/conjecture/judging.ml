open Value

let key reference = (Outline.symbol reference).identity
let type_of reference = EConstr.of_constr (Compat.type_of (Global.env ()) reference)
let sigma = Evd.empty

(* The domains of a product, outermost first, and what is left. *)
let rec opened typ =
  match Compat.view sigma typ with
  | Binder ("forall", _, [ domain ], rest) ->
      let domains, last = opened rest in
      (domain :: domains, last)
  | _ -> ([], typ)

let predicates : int -> (unit -> bool) -> bool = remembered ()

let rec is_proposition = function
  | Inductive (inductive, _) ->
      predicates (key (IndRef inductive)) @@ fun () ->
      let arity = Reductionops.nf_all (Global.env ()) sigma (type_of (IndRef inductive)) in
      Operator.is_prop sigma (snd (opened arity))
  | Product (_, rest) -> is_proposition (rest Unknown)
  | _ -> false

let rec equal a b : Truth.t =
  spend ();
  match (a, b) with
  | Data (i, _), Data (j, _) when i <> j -> Fails
  | Data (_, xs), Data (_, ys) when Array.length xs = Array.length ys ->
      CArray.fold_left2 (fun so_far x y -> Truth.both so_far (fun () -> equal x y)) Holds xs ys
  | _ -> Unsure

(* An argument in the conclusion of a rule. A slot is one of the rule's binders, by its position. *)
type pattern = Slot of int | Built of int * pattern list | Computed of code
type rule = { typ : code; binders : code array; arguments : pattern list }

let rec pattern count term =
  let head, arguments = Compat.decompose_app sigma term in
  match (Compat.view sigma head, arguments) with
  | Bound index, [] -> Slot (count - index)
  | Global (ConstructRef (inductive, number)), _ ->
      let parameters = (fst (Global.lookup_inductive inductive)).mind_nparams in
      Built (number, List.map (pattern count) (List.filteri (fun i _ -> i >= parameters) arguments))
  | _ -> Computed (compile sigma term)

let known_rules : int -> (unit -> rule list) -> rule list = remembered ()

let rules inductive =
  let rule i =
    let typ = type_of (ConstructRef (inductive, i + 1)) in
    let typ = Compat.normal_without_unfolding (Global.env ()) sigma typ in
    let domains, conclusion = opened typ in
    let arguments = snd (Compat.decompose_app sigma conclusion) in
    {
      typ = compile sigma typ;
      binders = Array.of_list (List.map (compile sigma) domains);
      arguments = List.map (pattern (List.length domains)) arguments;
    }
  in
  known_rules (key (IndRef inductive)) (fun () ->
      List.init (fst (Compat.inductive_shape inductive)) rule)

let constructors inductive = List.map (fun rule -> rule.typ []) (rules inductive)

let all test items =
  List.fold_left (fun so_far x -> Truth.both so_far (fun () -> test x)) Holds items

let any test items =
  List.fold_left (fun so_far x -> Truth.either so_far (fun () -> test x)) Fails items

let rec truth ~examples claim : Truth.t =
  spend ();
  match claim with
  | Product (premise, rest) when is_proposition premise ->
      Truth.either
        (Truth.negation (truth ~examples premise))
        (fun () -> truth ~examples (rest Unknown))
  | Product (domain, rest) -> (
      match examples domain with
      | [] -> Unsure
      | values -> all (fun x -> truth ~examples (rest x)) values)
  | Inductive (inductive, arguments) ->
      any (applies ~examples (List.rev arguments)) (rules inductive)
  | _ -> Unsure

and applies ~examples values { binders; arguments; _ } : Truth.t =
  let slots = Array.make (Array.length binders) None and computed = ref [] in
  let rec fit_all patterns values =
    if List.compare_lengths patterns values <> 0 then Truth.Unsure
    else all fit (List.combine patterns values)
  and fit : _ -> Truth.t = function
    | Slot i, value when Option.is_empty slots.(i) ->
        slots.(i) <- Some value;
        Holds
    | Slot i, value -> equal (Option.get slots.(i)) value
    | Built (i, _), Data (j, _) when i <> j -> Fails
    | Built (_, patterns), Data (_, fields) -> fit_all patterns (Array.to_list fields)
    | Built _, _ -> Unsure
    | Computed code, value ->
        computed := (code, value) :: !computed;
        Holds
  in
  let rec from i bound premises : Truth.t =
    if i = Array.length binders then
      Truth.both
        (all (fun (code, value) -> equal (code bound) value) !computed)
        (fun () -> all (truth ~examples) (List.rev premises))
    else
      match slots.(i) with
      | Some value -> from (i + 1) (value :: bound) premises
      | None ->
          let domain = binders.(i) bound in
          if is_proposition domain then from (i + 1) (Unknown :: bound) (domain :: premises)
          else Unsure
  in
  match fit_all arguments values with Holds -> from 0 [] [] | other -> other
