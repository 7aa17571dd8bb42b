let ( let* ) = Option.bind
let pick random items = List.nth items (Random.State.int random (List.length items))

let usual_functions =
  [ "S"; "negb"; "andb"; "orb"; "Nat.even"; "Nat.pred"; "Nat.add"; "Nat.sub"; "Nat.eqb"; "Nat.leb" ]
  @ [ "Nat.eq_dec"; "Peano.le"; "Peano.lt" ]

let known_functions env sigma typ =
  let fitting name =
    match Compat.apply_global (Nametab.locate (Libnames.qualid_of_string name)) [||] with
    | term when Reductionops.is_conv env sigma (Retyping.get_type_of env sigma term) typ ->
        Some term
    | _ | (exception Not_found) -> None
  in
  List.filter_map fitting usual_functions

let rec fields sigma typ =
  match EConstr.kind sigma typ with Prod (_, field, rest) -> field :: fields sigma rest | _ -> []

let deepest = 40 (* ends the draw from a type whose every constructor is recursive *)

let draw random env sigma ~size:whole typ =
  let rec draw depth size typ =
    let typ = Reductionops.whd_all env sigma typ in
    let head, parameters = Compat.decompose_app sigma typ in
    match EConstr.kind sigma head with
    | _ when depth > deepest -> None
    | Sort _ when Operator.is_prop sigma typ ->
        Some (Compat.prelude (pick random [ "True"; "False" ]) [||])
    | Sort _ -> Some (Compat.apply_global (Compat.registered "num.nat.type") [||])
    | Prod (binder, domain, range) ->
        let lambda body = EConstr.mkLambda (binder, domain, body) in
        let plain =
          if not (EConstr.Vars.noccurn sigma 1 range) then []
          else
            let range = EConstr.Vars.subst1 EConstr.mkProp range in
            let same =
              if Reductionops.is_conv env sigma domain range then [ EConstr.mkRel 1 ] else []
            in
            List.map lambda (Option.List.cons (draw (depth + 1) size range) same)
        in
        let all = plain @ known_functions env sigma typ in
        if all == [] then None else Some (pick random all)
    | Ind (inductive, instance)
      when (fst (Global.lookup_inductive inductive)).mind_nparams = List.length parameters
           && not (Operator.is_proposition env sigma typ) ->
        let constructor i =
          let term = EConstr.(applist (mkConstructU ((inductive, i + 1), instance), parameters)) in
          (term, Retyping.get_type_of env sigma term)
        in
        let is_own field = EConstr.eq_constr sigma head (fst (Compat.decompose_app sigma field)) in
        let branches (_, typ) = List.length (List.filter is_own (fields sigma typ)) in
        let all = List.init (fst (Compat.inductive_shape inductive)) constructor in
        let weight each = if branches each = 0 then 1 else max size 0 in
        let urn = List.concat_map (fun each -> List.init (weight each) (fun _ -> each)) all in
        let* chosen = if urn == [] then None else Some (pick random urn) in
        let rec fill (term, typ) =
          match EConstr.kind sigma typ with
          | Prod (_, field, rest) ->
              let size =
                if is_own field then (size - 1) / branches chosen else whole - (depth / 4)
              in
              let* value = draw (depth + 1) size field in
              fill (EConstr.mkApp (term, [| value |]), EConstr.Vars.subst1 value rest)
          | _ -> Some term
        in
        fill chosen
    | _ -> None
  in
  draw 0 whole typ
