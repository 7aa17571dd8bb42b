type t =
  | Data of int * t array
  | Function of (t -> t)
  | Inductive of Names.inductive * t list
  | Product of t * (t -> t)
  | Sort of bool
  | Unknown

type code = t list -> t

exception Out_of_fuel

let fuel_left = ref 0
let fuel_used = ref 0
let variable = ref (fun (_ : Names.Id.t) -> Unknown)

let spend () =
  decr fuel_left;
  if !fuel_left < 0 then raise_notrace Out_of_fuel

let run ~fuel values f =
  let outer_fuel = !fuel_left and outer_values = !variable in
  fuel_left := fuel;
  variable := values;
  let result = try Some (f ()) with Out_of_fuel -> None in
  fuel_used := !fuel_used + fuel - !fuel_left;
  fuel_left := outer_fuel;
  variable := outer_values;
  result

let meter () =
  let before = !fuel_used in
  fun () -> !fuel_used - before

let remembered () =
  let known = Outline.Table.create 64 and environment = ref None in
  fun key make ->
    if not (Option.cata (( == ) (Global.env ())) false !environment) then (
      Outline.Table.reset known;
      environment := Some (Global.env ()));
    match Outline.Table.find_opt known key with
    | Some found -> found
    | None ->
        let made = make () in
        Outline.Table.replace known key made;
        made

let apply f argument =
  match f with
  | Function f -> f argument
  | Inductive (inductive, arguments) -> Inductive (inductive, argument :: arguments)
  | _ -> Unknown

(* Data may share its parts, so that reading it takes far longer than making it did. *)
let rec hash value =
  spend ();
  match value with
  | Data (number, fields) -> Array.fold_left (fun h x -> Outline.mix h (hash x)) number fields
  | _ -> 0

let constants : int -> (unit -> code) -> code = remembered ()
let always value _ = value

(* The parameters of a constructor's type are no part of its value. *)
let construct (inductive, number) (arguments : code list) =
  let block, packet = Global.lookup_inductive inductive in
  let parameters = block.mind_nparams in
  let arity = parameters + packet.mind_consnrealargs.(number - 1) in
  let rec curried missing taken =
    if missing > 0 then Function (fun x -> curried (missing - 1) (x :: taken))
    else Data (number, Array.of_list (CList.skipn parameters (List.rev taken)))
  in
  if List.length arguments <> arity then fun bound ->
    List.fold_left (fun f argument -> apply f (argument bound)) (curried arity []) arguments
  else
    match CList.skipn parameters arguments with
    | [] -> always (Data (number, [||]))
    | [ a ] -> fun bound -> Data (number, [| a bound |])
    | [ a; b ] -> fun bound -> Data (number, [| a bound; b bound |])
    | fields ->
        let fields = Array.of_list fields in
        fun bound -> Data (number, Array.map (fun field -> field bound) fields)

(* A proof has no value, but a [match] on it that has one branch can still be taken. *)
let by_cases subject branches bound =
  match (subject bound, branches) with
  | Data (number, fields), _ when fst branches.(number - 1) = Array.length fields ->
      snd branches.(number - 1) (Array.fold_left (fun bound field -> field :: bound) bound fields)
  | Unknown, [| (count, body) |] -> body (List.init count (always Unknown) @ bound)
  | _ -> Unknown

let recursion bodies which bound =
  let inner = ref bound in
  let call body argument =
    spend ();
    apply (body !inner) argument
  in
  let functions = Array.map (fun body -> Function (call body)) bodies in
  inner := Array.fold_left (fun bound f -> f :: bound) bound functions;
  functions.(which)

let rec compile sigma term : code =
  let head, arguments = Compat.decompose_app sigma term in
  match (Compat.view sigma head, List.map (compile sigma) arguments) with
  | Global (ConstructRef constructor), arguments -> construct constructor arguments
  | _, arguments ->
      let applied f argument bound = apply (f bound) (argument bound) in
      List.fold_left applied (of_head sigma head) arguments

and of_head sigma term =
  let part = compile sigma in
  match (Compat.view sigma term, EConstr.kind sigma term) with
  | Bound 1, _ -> List.hd
  | Bound index, _ -> fun bound -> List.nth bound (index - 1)
  | Variable name, _ -> fun _ -> !variable name
  | Global (IndRef inductive), _ -> always (Inductive (inductive, []))
  | Global (ConstRef _ as constant), _ -> of_constant sigma constant
  | Cast term, _ -> part term
  | Binder ("fun", _, _, body), _ ->
      let body = part body in
      fun bound -> Function (fun x -> body (x :: bound))
  | Binder ("let", _, value :: _, body), _ ->
      let value = part value and body = part body in
      fun bound -> body (value bound :: bound)
  | Binder (_, _, domain :: _, body), _ ->
      let domain = part domain and body = part body in
      fun bound -> Product (domain bound, fun x -> body (x :: bound))
  | Match (_, subject, branches), _ ->
      let branch (names, body) = (List.length names, part body) in
      by_cases (part subject) (Array.of_list (List.map branch branches))
  | Recursion (_, bodies), Fix ((_, which), _) -> recursion (Array.map part bodies) which
  | _, Sort _ -> always (Sort (Operator.is_prop sigma term))
  | _ -> always Unknown

(* A constant is compiled when it is first run, since most that a proof term names never are. *)
and of_constant sigma constant =
  let make () =
    match Compat.definition (Global.env ()) constant with
    | None -> always Unknown
    | Some body when EConstr.isLambda sigma body || EConstr.isFix sigma body ->
        always (compile sigma body [])
    | Some body -> compile sigma body
  in
  let known = ref None in
  fun _ ->
    if Option.is_empty !known then known := Some (constants (Outline.symbol constant).identity make);
    spend ();
    Option.get !known []
