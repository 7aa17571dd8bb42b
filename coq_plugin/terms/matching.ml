open Outline

type bindings = Outline.t option array

let is_inductive tree =
  match tree.head with Global { reference = IndRef _; _ } -> true | _ -> false

let fits bindings scope pattern term =
  let rec fit local pattern term =
    match (pattern.head, term.head) with
    | Bound (index, _), _ when index > local -> (
        let slot = scope - (index - local) in
        slot < 0
        || Array.length pattern.args > 0
        ||
        match bindings.(slot) with
        | None ->
            bindings.(slot) <- Some term;
            true
        | Some known -> known.digest = term.digest || known.has_evar || term.has_evar || local > 0)
    | _, Existential | Existential, _ -> true
    | Bound (a, _), Bound (b, _) -> a = b
    | Global a, Global b -> a.identity = b.identity && arguments local pattern term
    | Variable a, Variable b -> Names.Id.equal a b && arguments local pattern term
    | Syntax a, Syntax b when is_product pattern ->
        a = b
        && fit local pattern.args.(0) term.args.(0)
        && fit (local + 1) pattern.args.(1) term.args.(1)
    | Syntax a, Syntax b ->
        (* Only the first part of other syntax is sure to be under no further binder. *)
        a = b
        && (Array.length pattern.args = 0
           || Array.length term.args = 0
           || fit local pattern.args.(0) term.args.(0))
    | _ -> false
  and arguments local pattern term =
    let count = Array.length pattern.args in
    let rec explicit_from i =
      i = count
      || (is_implicit pattern i || fit local pattern.args.(i) term.args.(i))
         && explicit_from (i + 1)
    in
    (* Implicit arguments are often equal only up to conversion. *)
    let rec implicit_from i =
      i = count
      || ((not (is_implicit pattern i))
         || fit local pattern.args.(i) term.args.(i)
         || not (is_inductive pattern.args.(i) && is_inductive term.args.(i)))
         && implicit_from (i + 1)
    in
    count = Array.length term.args && explicit_from 0 && implicit_from 0
  in
  fit 0 pattern term

let instance_digest bindings scope pattern =
  let rec digest pattern =
    match (pattern.head, key pattern) with
    | Bound (index, _), _ when index <= scope && Array.length pattern.args = 0 -> (
        match bindings.(scope - index) with Some term -> term.digest | None -> raise Exit)
    | (Global _ | Variable _), Some seed ->
        Array.fold_left (fun h arg -> mix h (digest arg)) seed pattern.args
    | _ -> pattern.digest
  in
  try Some (digest pattern) with Exit -> None

let sketch ~of_pattern tree =
  let rec visit depth path bits tree =
    let inside (i, bits) arg =
      let path = mix path i in
      match arg.head with
      | _ when is_implicit tree i -> (i + 1, bits)
      | Global symbol ->
          let bits = bits lor (1 lsl (mix path symbol.identity land max_int mod 62)) in
          (i + 1, if depth > 0 then visit (depth - 1) path bits arg else bits)
      | _ -> (i + 1, bits)
    in
    snd (Array.fold_left inside (0, bits) tree.args)
  in
  match tree.head with
  | _ when tree.has_evar && not of_pattern -> -1
  | Global _ -> visit 2 0 0 tree
  | _ -> 0
