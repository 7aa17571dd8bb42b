open Names
module E = Expression

let longest = 240

(* The variables that a term is general in, each after those that its type has. *)
let rec free scope found term =
  let sigma = Scope.sigma scope in
  match Compat.view sigma term with
  | Variable name when Scope.is_fixed name || List.mem_assoc name found -> found
  | Variable name ->
      let typ = Retyping.get_type_of (Scope.env scope) sigma term in
      (name, typ) :: free scope found typ
  | _ -> EConstr.fold sigma (free scope) found term

let suggested (claim : Claim.t) variable =
  let as_argument (part : E.t) =
    match part.node with
    | Applied (({ role = Defined | Other; _ } as symbol), arguments) ->
        let given (name, (argument : E.t)) =
          match (name, argument.node) with
          | Name name, Variable own when Id.equal own variable -> Some name
          | _ -> None
        in
        List.filter_map given (List.combine symbol.names arguments)
    | _ -> []
  in
  List.concat_map as_argument (List.concat_map E.parts (claim.conclusion :: claim.premises))

let with_implicits f =
  let flag = [ "Printing"; "Implicit" ] in
  let before = Compat.flag flag in
  Compat.set_flag flag true;
  Fun.protect f ~finally:(fun () -> Compat.set_flag flag before)

let statement scope (claim : Claim.t) =
  let sigma = Scope.sigma scope and env = Scope.env scope in
  let implied premise rest = EConstr.mkArrowR (E.term premise) rest in
  let body = List.fold_right implied claim.premises (E.term claim.conclusion) in
  let data, others = List.partition (fun (_, typ) -> E.is_data scope typ) (free scope [] body) in
  let choose taken (variable, typ) =
    let is_free name = Id.equal name (Proposal.fresh (fun x -> List.mem x taken) name) in
    let wanted =
      if not (E.is_data scope typ) then [ variable ]
      else suggested claim variable @ [ Id.of_string (Namegen.hdchar env sigma typ) ]
    in
    let first = List.hd wanted in
    let primed = Id.of_string (Id.to_string first ^ "'") in
    let name =
      Option.default
        (Proposal.fresh (fun x -> List.mem x taken) first)
        (List.find_opt is_free (wanted @ [ primed ]))
    in
    (name :: taken, (variable, name, typ))
  in
  let binders = snd (CList.fold_left_map choose [] (List.rev (data @ others))) in
  let general (variable, name, typ) rest =
    let rest = Compat.bind_variables sigma [ variable ] (EConstr.Unsafe.to_constr rest) in
    Compat.product name typ (EConstr.of_constr rest)
  in
  let is_evident =
    match E.sides claim.conclusion with
    | Some (_, a, b) -> Reductionops.is_conv env sigma (E.term a) (E.term b)
    | None -> false
  in
  if is_evident || List.exists (E.has_role Opaque) (List.concat_map E.parts (Claim.terms claim))
  then None
  else
    let text () = Proposal.text (Global.env ()) sigma (List.fold_right general binders body) in
    let usual = text () in
    if String.length usual > longest then None else Some (usual, with_implicits text)

let name (claim : Claim.t) =
  let word (symbol : E.symbol) =
    match (symbol.role, symbol.head) with
    | _, Some (VarRef _) | (Equality | Connective | Opaque), _ | _, None -> None
    | _, Some head -> Some (Id.to_string (Nametab.basename_of_global head))
  in
  let words terms = CList.uniquize (List.filter_map word (E.symbols terms)) in
  let words =
    match E.sides claim.conclusion with
    | Some ({ role = Equality; _ }, a, b) -> (
        match (words [ a; b ], a.node) with
        | [ f ], Applied (_, [ _; _ ]) when a.size = b.size && claim.premises == [] ->
            [ f; (if a.size = 3 then "comm" else "assoc") ]
        | [], _ -> words claim.premises @ [ "eq" ]
        | words, _ -> words)
    | Some (symbol, a, b) -> words [ a; b ] @ Option.List.cons (word symbol) []
    | None -> words (claim.conclusion :: claim.premises)
  in
  let text = String.concat "_" (Amounts.first 2 (words @ [ "spec" ])) in
  Id.to_string (Proposal.fresh (fun _ -> false) (Id.of_string text))
