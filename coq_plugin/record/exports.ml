open Names

let longest = 4000

let printed print =
  match Describe.on_one_line (print ()) with
  | text when String.length text <= longest -> String.map (function '\n' -> ' ' | c -> c) text
  | _ -> ""
  | exception e when CErrors.noncritical e || Compat.is_anomaly e -> ""

let stands_for reference parts =
  match Nametab.locate (Libnames.qualid_of_string (String.concat "." parts)) with
  | found -> GlobRef.UserOrd.equal found reference
  | exception Not_found -> false

(* Importing the file does not give its local names, nor those that a later sentence has hidden. *)
let written reference ~library ~inner =
  let is_local =
    match reference with GlobRef.ConstRef name -> Declare.is_local_constant name | _ -> false
  in
  let qualified = [ CList.last library :: inner; library @ inner ] in
  List.find_opt (stands_for reference) (if is_local then qualified else inner :: qualified)

(* An opaque proof remembers the file that it was checked in, through any functor. *)
let nature env sigma (reference : GlobRef.t) typ =
  match reference with
  | ConstRef name -> (
      let original = Constant.make1 (Constant.canonical name) in
      let name = if Environ.mem_constant original env then original else name in
      match (Environ.lookup_constant name env).const_body with
      | OpaqueDef proof ->
          let _, _, file, _ = Opaqueproof.repr proof in
          ("lemma", DirPath.to_string file)
      | Undef _ -> ("axiom", "")
      | _ -> ((if Nature.is_proposition env sigma typ then "lemma" else "definition"), ""))
  | IndRef _ -> ("type", "")
  | _ -> ("constructor", "")

(* As a type, it is printed without a coercion at its head. *)
let spelling env sigma reference head count =
  let implicit = Compat.implicit_arguments reference and rank = ref (-1) in
  let argument position =
    if List.nth_opt implicit position = Some true then "hidden_"
    else (
      incr rank;
      Printf.sprintf "argument_%d" !rank)
  in
  let arguments = Array.init count (fun i -> EConstr.mkVar (Id.of_string (argument i))) in
  printed (fun () -> Compat.print_type env sigma (EConstr.mkApp (head, arguments)))

let rec note_spellings env sigma found term =
  let head, arguments = Compat.decompose_app sigma term in
  (match Compat.view sigma head with
  | Global reference ->
      let count = List.length arguments in
      let key = ((Outline.symbol reference).name, count) in
      if not (Hashtbl.mem found key) then
        Hashtbl.add found key (spelling env sigma reference head count)
  | _ -> EConstr.iter sigma (note_spellings env sigma found) head);
  List.iter (note_spellings env sigma found) arguments

let to_json () =
  let env = Global.env () and library = String.split_on_char '.' (Compat.this_library ()) in
  let sigma = Evd.from_env env and spellings = Hashtbl.create 256 and rows = ref [] in
  let row reference typ inner name =
    let kind, home = nature env sigma reference typ in
    let is_whole = (Outline.of_term sigma typ).size <= Outline.limit in
    let tree = if is_whole then Term_tree.encoded sigma typ else "" in
    if tree <> "" then note_spellings env sigma spellings typ;
    let statement = if is_whole then printed (fun () -> Compat.print_type env sigma typ) else "" in
    let names = List.map (String.concat ".") [ inner; name ] in
    names @ [ (Outline.symbol reference).name; kind; home; statement; tree ]
  in
  let note reference typ =
    if Compat.is_in_this_file reference && not (Blemishes.is_private reference) then
      Fault.tolerate "listing what a file exports" (fun () ->
          let parts = String.split_on_char '.' (Describe.full_name reference) in
          let inner = CList.skipn (List.length library) parts in
          Option.map
            (row reference (EConstr.of_constr typ) inner)
            (written reference ~library ~inner))
      |> Option.flatten
      |> Option.iter (fun row -> rows := row :: !rows)
  in
  Outline.refresh ();
  Compat.iter_statements note;
  let spelled = Hashtbl.fold (fun (name, _) text all -> [ name; text ] :: all) spellings [] in
  let table = Wire.list (Wire.list (fun text -> Wire.String text)) in
  Wire.List [ table (List.sort_uniq compare !rows); table (List.sort_uniq compare spelled) ]
