module E = Expression

(* The tops of a term that have at most so many functions, each with the number that it has. A
   subterm that is cut off stays, and is marked. *)
type top = Cut of E.t | Kept of E.symbol * top list

let rec tops room (term : E.t) =
  match term.node with
  | Applied (symbol, arguments) when room > 0 && symbol.role <> Opaque ->
      let extend ways argument =
        let more (used, kept) =
          List.map
            (fun (own, top) -> (used + own, top :: kept))
            ((0, Cut argument) :: tops (room - used) argument)
        in
        List.concat_map more ways
      in
      List.fold_left extend [ (1, []) ] arguments
      |> List.map (fun (used, kept) -> (used, Kept (symbol, List.rev kept)))
  | _ -> []

let as_pattern scope ~shared top =
  let known = ref [] in
  let rec build = function
    | Kept (symbol, tops) -> E.apply symbol (CList.map_left build tops)
    | Cut term -> (
        match List.find_opt (fun (other, _) -> shared && E.equal term other) !known with
        | Some (_, variable) -> variable
        | None ->
            known := (term, E.fresh scope term.sort (List.map snd !known)) :: !known;
            snd (List.hd !known))
  in
  build top

let most_functions = 3
let most_variables = 4
let most_patterns = 40

let left_sides scope terms =
  let is_call (part : E.t) = E.has_role Defined part && not (part.sort.is_prop && part.size < 2) in
  let calls = E.distinct (List.filter is_call (List.concat_map E.parts terms)) in
  let is_fit (pattern : E.t) =
    let variables = E.variables [ pattern ] in
    variables != []
    && List.length variables <= most_variables
    && List.for_all (fun (x : E.t) -> not x.sort.is_prop) variables
  in
  List.concat_map (tops most_functions) calls
  |> List.stable_sort (fun (a, _) (b, _) -> a - b)
  |> List.concat_map (fun (_, top) ->
         List.map (fun shared -> as_pattern scope ~shared top) [ false; true ])
  |> List.filter is_fit |> E.distinct |> Amounts.first most_patterns

let consequences scope symbols (fact : E.t) : Claim.t list =
  match E.sides fact with
  | Some (equals, ({ node = Applied (test, ([ _; _ ] as arguments)); _ } as call), result)
    when equals.role = Equality && test.role = Defined && result.size = 1
         && E.has_role Constructor result -> (
      match as_pattern scope ~shared:false (Kept (test, List.map (fun x -> Cut x) arguments)) with
      | { node = Applied (_, [ x; y ]); _ } as general when x.sort.key = y.sort.key ->
          let gives sorts (symbol : E.symbol) =
            List.map (fun (sort : E.sort) -> sort.key) (symbol.output :: symbol.inputs)
            = List.map (fun (term : E.t) -> term.sort.key) sorts
          in
          let results = List.map (fun s -> E.apply s []) (List.filter (gives [ call ]) symbols) in
          let calls symbol = [ E.apply symbol [ x; y ]; E.apply symbol [ y; x ] ] in
          let equations call = List.map (fun result -> E.apply equals [ call; result ]) results in
          let others = List.concat_map calls (List.filter (gives [ call; x; y ]) symbols) in
          let premises = [ E.apply equals [ general; result ] ] in
          E.equation scope x y
          :: List.concat_map equations (List.filter (fun o -> not (E.equal o general)) others)
          |> List.map (fun conclusion : Claim.t -> { premises; conclusion })
      | _ -> [])
  | _ -> []

let distributed symbols (pattern : E.t) =
  let calls =
    List.filter (fun (part : E.t) -> not (E.is_variable part)) (List.tl (E.parts pattern))
  in
  let with_part (call : E.t) =
    let put part =
      E.replace (fun other -> if E.equal other call then Some part else None) pattern
    in
    List.map put (List.filter (fun (x : E.t) -> x.sort.key = call.sort.key) (E.variables [ call ]))
  in
  let smaller = List.concat_map with_part calls in
  let of_sort (sort : E.sort) = List.filter (fun (x : E.t) -> x.sort.key = sort.key) smaller in
  let joined (symbol : E.symbol) =
    match symbol.inputs with
    | [ first; second ] when symbol.output.key = pattern.sort.key ->
        CList.cartesian (fun a b -> E.apply symbol [ a; b ]) (of_sort first) (of_sort second)
    | _ -> []
  in
  List.concat_map joined symbols
