open Value

let below seed bound =
  seed := Outline.mix !seed 1;
  (!seed lsr 24) mod bound

let inductive name =
  match Compat.registered name with IndRef found -> Inductive (found, []) | _ -> Unknown

let proposition holds = inductive (if holds then "core.True.type" else "core.False.type")

let is_boolean typ =
  match (typ, inductive "core.bool.type") with
  | Inductive (a, _), Inductive (b, _) -> Names.Ind.CanOrd.equal a b
  | _ -> false

let rec order a b =
  match (a, b) with
  | Data (i, xs), Data (j, ys) when i = j -> CArray.compare order xs ys
  | Data (i, _), Data (j, _) -> Int.compare i j
  | _ -> 0

let comparison test result =
  let answer holds =
    if is_boolean result then Data ((if holds then 1 else 2), [||]) else proposition holds
  in
  Function (fun a -> Function (fun b -> answer (test (order a b) 0)))

(* It tells [list nat] from [list (list nat)]. *)
let rec nesting = function
  | Inductive (_, arguments) -> 1 + List.fold_left max 0 (List.map nesting arguments)
  | _ -> 0

let largest_field = 3
let deepest = 40
let tries = 8 (* at a constructor whose proofs exist *)

let rec draw seed ~depth ~inner size typ =
  spend ();
  match typ with
  | Sort true -> proposition (below seed 2 = 0)
  | Sort false -> inductive "num.nat.type"
  | _ when depth > deepest || Judging.is_proposition typ -> Unknown
  | Product (_, range) -> (
      let result = match range Unknown with Product (_, rest) -> rest Unknown | _ -> Unknown in
      let is_test = is_boolean result || match result with Sort is_prop -> is_prop | _ -> false in
      match below seed 4 with
      | (0 | 1) when is_test -> comparison ( <= ) result
      | 2 when is_test -> comparison ( = ) result
      | _ ->
          let own = !seed in
          Function
            (fun x -> draw (ref (Outline.mix own (hash x))) ~depth ~inner largest_field (range x)))
  | Inductive (inductive, arguments)
    when (fst (Global.lookup_inductive inductive)).mind_nparams = List.length arguments ->
      construct seed ~depth ~inner size inductive arguments
  | _ -> Unknown

and construct seed ~depth ~inner size inductive arguments =
  let is_own = function
    | Inductive (other, given) ->
        Names.MutInd.CanOrd.equal (fst other) (fst inductive)
        && List.map nesting given = List.map nesting arguments
    | _ -> false
  in
  let rec branches = function
    | Product (field, rest) -> Bool.to_int (is_own field) + branches (rest Unknown)
    | _ -> 0
  in
  let given argument = function Product (_, rest) -> rest argument | _ -> Unknown in
  let lots i typ =
    let typ = List.fold_right given arguments typ in
    let count = branches typ in
    List.init (if count = 0 then 1 else max size 0) (fun _ -> (i + 1, typ, count))
  in
  let lots = List.concat (List.mapi lots (Judging.constructors inductive)) in
  let rec fill number count fields = function
    | Product (claim, rest) when Judging.is_proposition claim ->
        if Judging.truth ~examples:(fun _ -> []) claim <> Holds then None
        else fill number count (Unknown :: fields) (rest Unknown)
    | Product (field, rest) ->
        let depth = depth + 1 in
        let value =
          if is_own field then draw seed ~depth ~inner (2 * (size - 1) / (count + 1)) field
          else draw seed ~depth ~inner:(inner - 1) inner field
        in
        fill number count (value :: fields) (rest value)
    | _ -> Some (Data (number, Array.of_list (List.rev fields)))
  in
  let attempt _ =
    let number, typ, count = List.nth lots (below seed (List.length lots)) in
    fill number count [] typ
  in
  if lots == [] then Unknown
  else Option.default Unknown (List.find_map attempt (List.init tries Fun.id))

let draw ~seed ~size = draw (ref seed) ~depth:0 ~inner:(max largest_field (size - 1)) size

let examples ~seed typ =
  let example i size = draw ~seed:(Outline.mix seed i) ~size typ in
  List.filter (( != ) Unknown) (List.mapi example [ 0; 1; 2; 3; 3; 4 ])
