(* The limits are those of [encoding.py]. *)
let most_nodes = 50_000
let deepest = 200
let most_codes = 20_000
let most_bytes = 1 lsl 20

exception No_tree

type head = { kind : char; name : string; key : int; implicit : bool array }
type node = { head : head; args : node array; digest : int; size : int; height : int }

let head kind name =
  { kind; name; key = Outline.mix (Char.code kind) (Outline.hash name); implicit = [||] }

let numbered kind number = head kind (string_of_int number)

let global kind reference =
  let symbol = Outline.symbol reference in
  if String.equal symbol.name "" then raise No_tree;
  let implicit = if kind = 'g' then Outline.implicit_arguments symbol else [||] in
  { kind; name = symbol.name; key = Outline.mix (Char.code kind) symbol.identity; implicit }

let node head args =
  let digest = ref (Outline.mix head.key (Array.length args)) in
  let size = ref 1 and height = ref 1 in
  let add arg =
    digest := Outline.mix !digest arg.digest;
    size := !size + arg.size;
    height := max !height (arg.height + 1)
  in
  Array.iter add args;
  if !size > most_nodes || !height > deepest then raise No_tree;
  { head; args; digest = !digest; size = !size; height = !height }

(* An arrow binds nothing, and a product is known to be one only when its body has been read. So
   reading gives a function, which makes the node once every variable can be numbered. *)
let read sigma evars term =
  let made head parts () = node head (Array.map (fun part -> part ()) parts) in
  let binding names binders = List.map (fun _ -> ref true) names @ binders in
  let rec read binders term applied =
    let whole binders term = read binders term [||] in
    let args () = Array.map (whole binders) applied in
    let with_args part =
      if Array.length applied = 0 then part
      else made (head '@' "") (Array.append [| part |] (args ()))
    in
    match Compat.view sigma term with
    | Application (term, more) -> read binders term (Array.append more applied)
    | Cast term -> read binders term applied
    | Global reference -> made (global 'g' reference) (args ())
    | Projection (reference, record) ->
        made (global 'p' reference) (Array.append [| whole binders record |] (args ()))
    | Variable name -> made (head 'v' (Names.Id.to_string name)) (args ())
    | Bound index ->
        (match List.nth_opt binders (index - 1) with
        | Some binds -> binds := true
        | None -> raise No_tree);
        let args = args () and inner = CList.firstn index binders in
        fun () -> made (numbered 'b' (List.length (List.filter ( ! ) inner))) args ()
    | Existential evar ->
        let key = Evar.repr evar in
        if not (Hashtbl.mem evars key) then Hashtbl.add evars key (Hashtbl.length evars);
        made (numbered 'e' (Hashtbl.find evars key)) (args ())
    | Binder (keyword, _, outside, body) ->
        let binds = ref (keyword <> "forall") and outside = List.map (whole binders) outside in
        let parts = Array.of_list (outside @ [ whole (binds :: binders) body ]) in
        let kind =
          match keyword with "fun" -> 'F' | "let" -> 'L' | _ -> if !binds then 'A' else '>'
        in
        with_args (made (head kind "") parts)
    | Match (inductive, scrutinee, branches) ->
        let branch (names, body) =
          made (numbered '|' (List.length names)) [| whole (binding names binders) body |]
        in
        let scrutinee = whole binders scrutinee in
        let parts = Array.of_list (scrutinee :: List.map branch branches) in
        with_args (made (global 'M' (IndRef inductive)) parts)
    | Recursion (names, bodies) ->
        with_args (made (head 'R' "") (Array.map (whole (binding names binders)) bodies))
    | Literal (text, parts) ->
        with_args (made (head 'l' (String.escaped text)) (Array.map (whole binders) parts))
  in
  read [] term [||] ()

let write_head out { head; args; _ } =
  let arity = Array.length args in
  let marks = ref (min arity (Array.length head.implicit)) in
  while !marks > 0 && not head.implicit.(!marks - 1) do
    decr marks
  done;
  Buffer.add_char out head.kind;
  Buffer.add_string out (string_of_int arity);
  for i = 0 to !marks - 1 do
    Buffer.add_char out (if head.implicit.(i) then '!' else '.')
  done;
  Buffer.add_char out ' ';
  Buffer.add_string out head.name;
  Buffer.add_char out '\n'

let write root =
  let module Table = Outline.Table in
  let out = Buffer.create 256 and codes = Buffer.create 64 and count = ref 0 in
  let heads = Table.create 16 and written = Table.create 16 in
  let put code =
    incr count;
    if !count > most_codes then raise No_tree;
    Buffer.add_utf_8_uchar codes (Uchar.of_int (32 + code))
  in
  let rec visit node =
    match Table.find_opt written node.digest with
    | Some number -> put ((2 * number) + 1)
    | None ->
        Array.iter visit node.args;
        let key = Outline.mix node.head.key (Array.length node.args) in
        if not (Table.mem heads key) then (
          write_head out node;
          Table.add heads key (Table.length heads));
        put (2 * Table.find heads key);
        if Array.length node.args > 0 then Table.add written node.digest (Table.length written)
  in
  visit root;
  Buffer.add_buffer out codes;
  if Buffer.length out > most_bytes then raise No_tree;
  Buffer.contents out

let encoded sigma term = try write (read sigma (Hashtbl.create 1) term) with No_tree -> ""

let of_hypothesis sigma declaration =
  match declaration with
  | Context.Named.Declaration.LocalAssum (_, typ) -> encoded sigma typ
  | LocalDef (_, value, typ) -> (
      let read = read sigma (Hashtbl.create 1) in
      try write (node (head '=' "") (Array.map read [| typ; value |])) with No_tree -> "")
