type t = { position : int; changing : int list; is_deep : bool; is_nested : bool }

(* What a bound variable of a function's body is. A part has its depth below the recursive
   argument. *)
type binder = Self | Argument of int | Part of int | Other

let rec lambdas sigma term =
  match Compat.view sigma term with
  | Binder ("fun", _, _, body) ->
      let count, body = lambdas sigma body in
      (count + 1, body)
  | _ -> (0, term)

(* [outer] arguments come before the [fix], and so cannot change. *)
let of_fix sigma ~outer ~position ~which bodies =
  let count, body = lambdas sigma bodies.(which) in
  let changing = ref [] and is_deep = ref false and is_nested = ref false in
  let meaning binders term =
    match Compat.view sigma term with
    | Bound index -> Option.default Other (List.nth_opt binders (index - 1))
    | _ -> Other
  in
  let note_call binders i argument =
    match meaning binders argument with
    | Part depth when i = position -> if depth > 1 then is_deep := true
    | Argument j when i = j -> ()
    | _ -> if i <> position then changing := (outer + i) :: !changing
  in
  let rec visit binders term =
    let under count binder = visit (List.init count (fun _ -> binder) @ binders) in
    match Compat.view sigma term with
    | Application (head, arguments) ->
        if meaning binders head = Self then (
          Array.iteri (note_call binders) arguments;
          for i = Array.length arguments to count - 1 do
            changing := (outer + i) :: !changing
          done);
        Array.iter (visit binders) (Array.append [| head |] arguments)
    | Match (_, subject, branches) ->
        let field =
          match meaning binders subject with
          | Argument i when i = position -> Part 1
          | Part depth -> Part (depth + 1)
          | _ -> Other
        in
        visit binders subject;
        List.iter (fun (names, body) -> under (List.length names) field body) branches
    | Binder (_, _, outside, body) ->
        List.iter (visit binders) outside;
        under 1 Other body
    | Recursion (names, bodies) ->
        is_nested := true;
        Array.iter (under (List.length names) Other) bodies
    | _ -> ()
  in
  let selves = List.init (Array.length bodies) (fun i -> if i = which then Self else Other) in
  visit (List.rev (selves @ List.init count (fun i -> Argument i))) body;
  let changing = CList.uniquize !changing in
  { position = outer + position; changing; is_deep = !is_deep; is_nested = !is_nested }

let rec of_constant env sigma reference =
  Option.bind (Compat.definition env reference) @@ fun whole ->
  let outer, body = lambdas sigma whole in
  match (EConstr.kind sigma body, Compat.view sigma body) with
  | Fix ((positions, which), _), Recursion (_, bodies) ->
      Some (of_fix sigma ~outer ~position:positions.(which) ~which bodies)
  | _, Global other when outer = 0 -> of_constant env sigma other
  | _ -> None

let of_call env sigma (call : Outline.t) =
  match call.head with
  | Global { reference = ConstRef _ as reference; _ } -> (
      match of_constant env sigma reference with
      | Some found when found.position < Array.length call.args -> Some found
      | _ -> None)
  | _ -> None

let rec blocker env sigma (term : Outline.t) =
  match (term.head, Computing.inspected env sigma term) with
  | Variable name, _ when Array.length term.args = 0 -> Some (name, [])
  | _, Some inner ->
      Option.map (fun (name, calls) -> (name, term :: calls)) (blocker env sigma inner)
  | _ -> None

let is_wrapper env sigma (call : Outline.t) =
  let rec is_recursive fuel term =
    match Compat.view sigma term with
    | Global (ConstRef _ as reference) when Option.has_some (of_constant env sigma reference) ->
        true
    | Global (ConstRef _ as reference) when fuel > 0 && Compat.is_in_this_file reference ->
        Option.cata (is_recursive (fuel - 1)) false (Compat.definition env reference)
    | Match _ | Recursion _ -> false
    | _ -> EConstr.fold sigma (fun found part -> found || is_recursive fuel part) false term
  in
  let op = Operator.of_tree env sigma call in
  match call.head with
  | Global { reference = ConstRef _ as reference; _ }
    when Computing.definition env sigma op = Plain && not (Arithmetic.is_arithmetic op) ->
      Option.cata (is_recursive 2) false (Compat.definition env reference)
  | _ -> false
