module E = Expression

type shape = Variable of int | Function of int * shape list
type t = shape * shape

let parse text =
  let rec shape = function
    | word :: rest -> (
        match List.map int_of_string (String.split_on_char '/' word) with
        | [ number ] -> (Variable number, rest)
        | [ number; arity ] ->
            let next words _ = match shape words with own, rest -> (rest, own) in
            let rest, arguments = CList.fold_left_map next rest (List.init arity Fun.id) in
            (Function (number, arguments), rest)
        | _ -> failwith word)
    | [] -> failwith text
  in
  try
    let left, rest = shape (String.split_on_char ' ' text) in
    Some (left, fst (shape rest))
  with Failure _ | Invalid_argument _ -> None

type bindings = { variables : (int * E.t) list; functions : (int * E.symbol) list }

let rec fit known shape (term : E.t) =
  Option.bind known @@ fun known ->
  match (shape, term.node) with
  | Variable number, Variable _ -> (
      match List.assoc_opt number known.variables with
      | Some other -> if E.equal other term then Some known else None
      | None -> Some { known with variables = (number, term) :: known.variables })
  | Function (number, shapes), Applied (symbol, terms)
    when List.compare_lengths shapes terms = 0 -> (
      match List.assoc_opt number known.functions with
      | Some other when other.id <> symbol.id -> None
      | _ ->
          let known = { known with functions = (number, symbol) :: known.functions } in
          List.fold_left2 fit (Some known) shapes terms)
  | _ -> None

let rec fill symbols known (sort : E.sort) = function
  | Variable number -> (
      match List.assoc_opt number known.variables with
      | Some term when term.sort.key = sort.key -> [ (known, term) ]
      | _ -> [])
  | Function (number, shapes) ->
      let argument ways sort shape =
        let extend (known, terms) =
          List.map (fun (known, term) -> (known, term :: terms)) (fill symbols known sort shape)
        in
        List.concat_map extend ways
      in
      let using (symbol : E.symbol) =
        if symbol.output.key <> sort.key || List.compare_lengths symbol.inputs shapes <> 0 then []
        else
          let known = { known with functions = (number, symbol) :: known.functions } in
          List.fold_left2 argument [ (known, []) ] symbol.inputs shapes
          |> List.map (fun (known, terms) -> (known, E.apply symbol (List.rev terms)))
      in
      List.concat_map using
        (Option.cata (fun only -> [ only ]) symbols (List.assoc_opt number known.functions))

let right_sides (left, right) symbols (term : E.t) =
  match fit (Some { variables = []; functions = [] }) left term with
  | None -> []
  | Some known -> List.map snd (fill symbols known term.sort right)
