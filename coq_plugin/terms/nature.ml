open EConstr

(* From the least said to the most, so [min] combines the parts of a type. *)
type t = Data | Witness | Specified

let to_string = function Data -> "data" | Witness -> "witness" | Specified -> "specified"
let reduce = Reductionops.whd_all
let type_of env sigma term = Retyping.get_type_of env sigma term
let bind name typ env = push_rel (Context.Rel.Declaration.LocalAssum (name, typ)) env

(* A type's premises, and what follows them in its own environment. *)
let rec split env sigma typ =
  match kind sigma (reduce env sigma typ) with
  | Prod (name, domain, body) ->
      let domains, env, conclusion = split (bind name domain env) sigma body in
      (domain :: domains, env, conclusion)
  | _ -> ([], env, typ)

let sort env sigma typ =
  match kind sigma (reduce env sigma typ) with
  | Sort sort -> Some (ESorts.kind sigma sort)
  | _ -> None

let is_logical sort = Sorts.is_prop sort || Sorts.is_sprop sort

let is_proposition env sigma typ =
  Option.cata is_logical false (sort env sigma (type_of env sigma typ))

(* [nat] and [list] are types, [fun n => n > 0] is a predicate, and [3] is a value. *)
let role env sigma argument =
  let domains, env, conclusion = split env sigma (type_of env sigma argument) in
  match sort env sigma conclusion with
  | None -> `Value
  | Some sort when is_logical sort || not (List.for_all (isSort sigma) domains) -> `Predicate
  | Some _ -> `Type

let rec result_of sigma depth typ =
  match kind sigma typ with
  | Prod (_, _, body) | LetIn (_, _, _, body) -> result_of sigma (depth + 1) body
  | _ -> (depth, typ)

let deepest = 6

let of_type ~theorem env sigma =
  let rec of_type around env typ =
    let _, env, typ = split env sigma typ in
    let typ = Reductionops.whd_beta env sigma typ in
    let has roles term =
      List.exists
        (fun argument -> List.mem (role env sigma argument) roles)
        (snd (Compat.decompose_app sigma term))
    in
    let reduced = reduce env sigma typ in
    let head, arguments = Compat.decompose_app sigma reduced in
    match kind sigma head with
    | _ when is_proposition env sigma typ -> Specified
    | Ind (inductive, instance) when List.length around < deepest ->
        let count = fst (Compat.inductive_shape inductive) in
        let parameters, indices =
          CList.chop (Inductiveops.inductive_nparams env inductive) arguments
        in
        (* The laws of a record do not say which of its values was meant. A predicate does. *)
        let witness = if theorem || has [ `Predicate ] typ then Witness else Data in
        let needs_evidence = count > 1 && not (theorem && indices != []) in
        let of_constructor i =
          let applied = applist (mkConstructU ((inductive, i + 1), instance), parameters) in
          of_fields (inductive :: around) ~witness ~needs_evidence env (type_of env sigma applied)
        in
        List.fold_left min Specified (List.init count of_constructor)
    | Sort _ | Ind _ -> Data
    | _ -> if theorem || has [ `Value; `Predicate ] reduced then Specified else Data
  and of_fields around ~witness ~needs_evidence env typ =
    match kind sigma (reduce env sigma typ) with
    | Prod (name, field, rest) -> (
        let later needs_evidence =
          of_fields around ~witness ~needs_evidence (bind name field env) rest
        in
        let depth, result = result_of sigma 1 rest in
        let is_recursive =
          match kind sigma (fst (Compat.decompose_app sigma (snd (result_of sigma 0 field)))) with
          | Ind (other, _) -> Names.Ind.CanOrd.equal other (List.hd around)
          | _ -> false
        in
        if is_recursive || not (Vars.noccurn sigma depth result) then later needs_evidence
        else
          match of_type around env field with
          | Data -> if Vars.noccurn sigma 1 rest then Data else min witness (later needs_evidence)
          | said -> min said (later false))
    | _ -> if needs_evidence then Data else Specified
  in
  of_type [] env

let must_compute env sigma typ =
  let _, inner, conclusion = split env sigma typ in
  match kind sigma (fst (Compat.decompose_app sigma (reduce inner sigma conclusion))) with
  | Ind ((block, _), _) when Names.(Label.to_string (MutInd.label block)) = "Acc" -> true
  | _ -> not (is_proposition env sigma typ)
