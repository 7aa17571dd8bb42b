open Names
module Declaration = Context.Named.Declaration

type entry = { number : int; mutable has_tree : bool }

type table = {
  printed : bool;
  entries : (int, entry) Hashtbl.t;
  mutable unsent : Wire.json list;
  mutable unsent_trees : Wire.json list;
}

let table ~printed = { printed; entries = Hashtbl.create 64; unsent = []; unsent_trees = [] }

let on_one_line document =
  let out = Buffer.create 128 in
  let formatter = Format.formatter_of_buffer out in
  Format.pp_set_margin formatter 1_000_000;
  Format.pp_set_max_indent formatter 999_999;
  Format.fprintf formatter "%a%!" Pp.pp_with document;
  Buffer.contents out

(* Outlines ignore the names of bound variables. Text and shingles do not. *)
let rec binder_names (tree : Outline.t) =
  let own = match tree.head with Bound (_, name) -> name | _ -> 0 in
  Array.fold_left (fun h arg -> Outline.mix h (binder_names arg)) own tree.args

let text_of (tree : Outline.t) print =
  if tree.size > Outline.limit then "(* too large to print *)"
  else try on_one_line (print ()) with e when CErrors.noncritical e -> "(* Coq cannot print it *)"

let entry table (tree : Outline.t) print =
  let key = Outline.mix tree.digest (binder_names tree) in
  match Hashtbl.find_opt table.entries key with
  | Some entry -> entry
  | None ->
      let text = if table.printed then text_of tree print else "" in
      let term =
        Wire.(List [ String text; Hex (Features.shingles tree); Hex (Features.paths tree) ])
      in
      let entry = { number = Hashtbl.length table.entries; has_tree = false } in
      table.unsent <- term :: table.unsent;
      Hashtbl.add table.entries key entry;
      entry

let number ~trees table (outline : Outline.t) print encode =
  let entry = entry table outline print in
  if trees && (not entry.has_tree) && outline.size <= Outline.limit then (
    let tree = Wire.(List [ Int entry.number; String (encode ()) ]) in
    table.unsent_trees <- tree :: table.unsent_trees;
    entry.has_tree <- true);
  Wire.Int entry.number

let print_hypothesis sigma env declaration () =
  let value term = Pp.(str " := " ++ Compat.print_term env sigma term) in
  Pp.(
    Compat.print_type env sigma (Declaration.get_type declaration)
    ++ pr_opt_no_spc value (Declaration.get_value declaration))

let state ?(trees = true) table sigma env goal =
  let hypothesis declaration =
    let encode () = Term_tree.of_hypothesis sigma declaration in
    let print = print_hypothesis sigma env declaration in
    number ~trees table (Outline.of_hypothesis sigma declaration) print encode
  in
  let context = List.rev (EConstr.named_context env) in
  let names = Wire.list (fun d -> String (Id.to_string (Declaration.get_id d))) context in
  let hypotheses = Wire.list hypothesis context in
  let print () = Compat.print_type env sigma goal and encode () = Term_tree.encoded sigma goal in
  let goal = number ~trees table (Outline.of_term sigma goal) print encode in
  Wire.List [ names; hypotheses; goal ]

let changes ~since (sigma, env, goal) =
  let line declaration =
    let name = Declaration.get_id declaration and tree = Outline.of_hypothesis sigma declaration in
    match EConstr.lookup_named name since with
    | old when (Outline.of_hypothesis sigma old).digest = tree.digest -> None
    | _ | (exception Not_found) ->
        Some
          (Wire.String
             (Id.to_string name ^ " : " ^ text_of tree (print_hypothesis sigma env declaration)))
  in
  let conclusion =
    text_of (Outline.of_term sigma goal) (fun () -> Compat.print_type env sigma goal)
  in
  Wire.(
    List [ String conclusion; List (List.filter_map line (List.rev (EConstr.named_context env))) ])

let new_terms ?(again = false) table =
  let terms = List.rev table.unsent and trees = List.rev table.unsent_trees in
  if not again then (
    table.unsent <- [];
    table.unsent_trees <- []);
  [ ("terms", Wire.List terms); ("trees", Wire.List trees) ]

let full_name reference = Libnames.string_of_path (Nametab.path_of_global reference)

let short_name reference =
  Libnames.string_of_qualid (Nametab.shortest_qualid_of_global Id.Set.empty reference)

let attempt f name =
  try Some (f (Libnames.qualid_of_string name)) with e when CErrors.noncritical e -> None

(* A qualified name cannot start a sentence if its first part is a command, as in [Ltac.split]. *)
let starts_sentence name =
  let mode = Compat.ltac1_mode () in
  match Compat.parse (Compat.current_state ()) mode (Compat.input (name ^ ".")) with
  | Some sentence -> Compat.kind sentence == Tactic
  | None -> false
  | exception e when CErrors.noncritical e -> false

let tactic_name found =
  let open Ltac_plugin.Tacenv in
  let shortest = Libnames.string_of_qualid (shortest_qualid_of_tactic found) in
  let parts = String.split_on_char '.' (KerName.to_string found) in
  let longer = List.mapi (fun i _ -> String.concat "." (CList.lastn (i + 1) parts)) parts in
  let fits name = String.length name >= String.length shortest && starts_sentence name in
  match parts with
  | _ when not (String.contains shortest '.') -> shortest
  (* A library that hides one of Coq's own tactics means its own to be used in its place. *)
  | [ ("Coq" | "Corelib"); "Init"; _; name ] -> name
  | _ -> Option.default shortest (List.find_opt fits longer)

let meanings name =
  let ltac name =
    let found = Ltac_plugin.Tacenv.locate_tactic name in
    (KerName.to_string found, tactic_name found)
  in
  let global name =
    let found = Smartlocate.global_with_alias name in
    (full_name found, short_name found)
  in
  Wire.list
    (fun (full, short) -> List [ String full; String short ])
    (List.filter_map (fun f -> attempt f name) [ global; ltac ])

let tactic env (text, names) =
  let ltac = attempt (fun name -> KerName.to_string (Ltac_plugin.Tacenv.locate_tactic name)) in
  let global = attempt (fun name -> full_name (Smartlocate.global_with_alias name)) in
  let context =
    List.map (fun d -> Id.to_string (Declaration.get_id d)) (Environ.named_context env)
  in
  let resolved find name =
    Option.map (fun full -> Wire.(List [ String name; String full ])) (find name)
  in
  (* The first word names the tactic, even if a hypothesis or a constant is called the same. *)
  let first, rest = match names with [] -> ([], []) | first :: rest -> ([ first ], rest) in
  let locals, others = List.partition (fun name -> List.mem name context) (CList.uniquize rest) in
  let either name = match global name with None -> ltac name | found -> found in
  let globals = List.filter_map (resolved ltac) first @ List.filter_map (resolved either) others in
  Wire.(List [ String text; List globals; list (fun name -> String name) locals ])
