open Outline

let collect fill =
  let found = ref [] in
  fill (fun feature -> found := (feature land 0xFFFFFFFF) :: !found);
  Array.of_list (List.sort_uniq Int.compare !found)

let shingles tree =
  let identifier tree =
    match tree.head with
    | Global symbol -> symbol.label
    | Variable name -> hash (Names.Id.to_string name)
    | Bound (_, name) | Syntax name -> name
    | Existential -> hash "?"
  in
  collect @@ fun add ->
  let rec visit name tree =
    add name;
    Array.iter
      (fun arg ->
        let child = identifier arg in
        add (mix name child);
        visit child arg)
      tree.args
  in
  visit (identifier tree) tree

let label tree =
  match tree.head with
  | Global symbol -> symbol.label
  | Variable _ | Bound _ -> 1
  | Existential -> 2
  | Syntax keyword -> keyword

let rec shape name depth tree =
  if depth = 0 then 0
  else List.fold_left (fun h arg -> mix h (shape name (depth - 1) arg)) (name tree) (explicit tree)

let nameless depth tree =
  let kind tree = match tree.head with Global _ -> 0 | _ -> label tree in
  mix 9 (shape kind depth tree)

let skeleton tree = nameless 20 tree land 0xFFFFFFFF

let paths tree =
  collect @@ fun add ->
  let rec visit grandparent parent tree =
    let name = label tree and args = explicit tree in
    (match tree.head with
    | Global symbol ->
        add name;
        add symbol.qualified
    | Variable _ | Bound _ -> ()
    | _ -> add name);
    if parent <> 0 then add (mix parent name);
    if grandparent <> 0 then add (mix (mix grandparent parent) name);
    Array.iteri
      (fun i arg -> if is_implicit tree i then add (mix (mix name 3) (label arg)))
      tree.args;
    (match args with
    | first :: second :: _ ->
        add (List.fold_left (fun h arg -> mix h (label arg)) (mix name 4) args);
        if first.digest = second.digest then add (mix name 5)
    | _ -> ());
    List.iteri (fun i arg -> visit parent (mix name (10 + i)) arg) args
  in
  let rec top path depth tree =
    let path = mix path (label tree) in
    add path;
    if depth > 0 then List.iteri (fun i arg -> top (mix path i) (depth - 1) arg) (explicit tree)
  in
  visit 0 0 tree;
  top 6 1 tree;
  top 7 2 (conclusion tree);
  List.iter (fun depth -> add (mix 8 (shape label depth tree))) [ 3; 20 ];
  List.iter (fun depth -> add (nameless depth tree)) [ 2; 3; 4; 20 ]
