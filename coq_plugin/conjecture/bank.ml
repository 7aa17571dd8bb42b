module E = Expression

let samples = 20
let easy = 250 (* recursive calls on average, for a term whose equals are sought *)
let calls_for_a_term = 800 (* on average, in all samples together *)
let most_alike = 8
let largest = 9
let largest_closed = 2 (* of a term with no variable, so that numerals do not crowd the rest out *)

(* The first term of a class. Only such terms are parts of larger ones. *)
type entry = { term : E.t; values : Value.t array; print : int; is_closed : bool }

exception Undecided
exception Full

(* A value in each sample, and a hash of them all. A proposition's value is its truth. *)
let measure scope orders (sort : E.sort) compute =
  let print = ref sort.key in
  let value at order =
    let in_sample sample =
      Scope.compute scope sample @@ fun () ->
      let value : Value.t =
        match compute at with
        | claim when sort.is_prop -> (
            match Scope.truth sample claim with
            | Holds -> Data (1, [||])
            | Fails -> Data (2, [||])
            | Unsure -> Unknown)
        | value -> value
      in
      print := Outline.mix !print (Value.hash value);
      value
    in
    match Option.bind (Scope.sample scope order) in_sample with
    | Some (Data _ as value) -> value
    | _ -> raise_notrace Undecided
  in
  match Array.mapi value orders with values -> Some (values, !print) | exception Undecided -> None

let build scope orders symbols variables ~most =
  let measure = measure scope orders and spent = Value.meter () in
  let classes = Outline.Table.create 1024 and levels = Hashtbl.create 32 and tried = ref 0 in
  let level (sort : E.sort) size = Option.default [] (Hashtbl.find_opt levels (sort.key, size)) in
  let add (term : E.t) (parts : entry list) ~is_closed (values, print) =
    match Outline.Table.find_opt classes print with
    | None ->
        Outline.Table.add classes print [ term ];
        let entry = { term; values; print; is_closed } in
        Hashtbl.replace levels (term.sort.key, term.size) (entry :: level term.sort term.size)
    | Some others ->
        let is_padded = List.exists (fun part -> part.print = print) parts in
        if List.length others < most_alike && not is_padded then
          Outline.Table.replace classes print (others @ [ term ])
  in
  let apply (symbol : E.symbol) last_first =
    let term = E.apply symbol (List.rev_map (fun part -> part.term) last_first) in
    let is_closed = List.for_all (fun part -> part.is_closed) last_first in
    let compute at = symbol.code (List.map (fun part -> part.values.(at)) last_first) in
    if term.size <= largest_closed || not is_closed then (
      incr tried;
      if !tried > most || spent () > most * calls_for_a_term then raise_notrace Full;
      Option.iter (add term last_first ~is_closed) (measure term.sort compute))
  in
  let rec fill symbol taken room = function
    | [] -> if room = 0 then apply symbol taken
    | sort :: rest ->
        for size = if rest == [] then room else 1 to room - List.length rest do
          List.iter
            (fun part -> fill symbol (part :: taken) (room - size) rest)
            (List.rev (level sort size))
        done
  in
  let start (x : E.t) =
    Option.iter (add x [] ~is_closed:false) (measure x.sort (fun _ -> E.value x))
  in
  List.iter start variables;
  (try
     for size = 1 to largest do
       List.iter (fun (symbol : E.symbol) -> fill symbol [] (size - 1) symbol.inputs) symbols
     done
   with Full -> ());
  classes

let banks : int -> (unit -> E.t list Outline.Table.t) -> E.t list Outline.Table.t =
  Value.remembered ()

let first_samples scope ~largest =
  let rec from order found =
    match if List.length found < samples then Scope.sample scope order else None with
    | Some sample ->
        from (order + 1) (if Scope.size sample <= largest then order :: found else found)
    | None -> Array.of_list (List.rev found)
  in
  from 0 []

(* Numbers are unary, so a power or a factorial is out of reach in all but small samples. *)
let measured scope (term : E.t) =
  let within largest =
    let orders = first_samples scope ~largest in
    let spent = Value.meter () in
    match measure scope orders term.sort (fun _ -> E.value term) with
    | Some (_, print) when Array.length orders = samples && spent () < samples * easy ->
        Some (orders, print)
    | _ -> None
  in
  List.find_map within [ max_int; 3; 2 ]

let alike scope symbols ~most (term : E.t) =
  match measured scope term with
  | None -> []
  | Some (orders, print) ->
      let variables = List.sort (fun (a : E.t) b -> compare a.node b.node) (E.variables [ term ]) in
      let ids = List.map (fun (symbol : E.symbol) -> symbol.id) symbols in
      let digests = List.map (fun (x : E.t) -> x.digest) variables in
      let key = List.fold_left Outline.mix most (digests @ List.sort Int.compare ids) in
      let key = Array.fold_left Outline.mix key orders in
      let classes = banks key (fun () -> build scope orders symbols variables ~most) in
      Option.default [] (Outline.Table.find_opt classes print)
