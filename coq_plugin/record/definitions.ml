open Names

type entry = {
  reference : GlobRef.t;
  name : string;  (** with the modules around it *)
  line : int;
  text : string;
  owner : string;  (** of a constructor, its inductive type *)
}

type seen = {
  entry : entry;
  signature : Wire.json;
  until : int option;  (** the line of the [End], if that may have changed its type *)
}

(* Both lists have the newest first. *)
type t = { unseen : entry list; seen : seen list }

let empty = { unseen = []; seen = [] }
let most_binders = 100
let longest = 4000

let printed env sigma typ =
  let text = Describe.on_one_line (Compat.print_type env sigma typ) in
  Wire.String (if String.length text > longest then "(* too large to print *)" else text)

let rec is_recursive sigma (reference : GlobRef.t) typ =
  match (reference, EConstr.kind sigma (fst (Compat.decompose_app sigma typ))) with
  | _, Prod (_, _, rest) -> is_recursive sigma reference rest
  | ConstructRef ((block, own), _), Ind ((other, position), _) ->
      own = position && KerName.equal (MutInd.canonical block) (MutInd.canonical other)
  | _ -> false

let signature reference =
  let global = Global.env () in
  let sigma = Evd.from_env global in
  let rec read env implicit count typ =
    match EConstr.kind sigma typ with
    | Prod (binder, domain, rest) when count < most_binders ->
        let name = match binder.Context.binder_name with Name id -> Id.to_string id | _ -> "" in
        let is_implicit, implicit = match implicit with [] -> (false, []) | x :: xs -> (x, xs) in
        let own =
          Wire.List
            [
              String name;
              printed env sigma domain;
              Bool is_implicit;
              Bool (not (EConstr.Vars.noccurn sigma 1 rest));
              Bool (Nature.is_proposition env sigma domain);
              Bool (is_recursive sigma reference domain);
            ]
        in
        let wanted = Id.of_string (if name = "" then "unnamed" else name) in
        let id = Namegen.next_ident_away_from wanted (Compat.has_variable env) in
        let rest = EConstr.Vars.subst1 (EConstr.mkVar id) rest in
        let others, result = read (Compat.assume id domain env) implicit (count + 1) rest in
        (own :: others, result)
    | _ -> ([], printed env sigma typ)
  in
  let typ = EConstr.of_constr (Compat.type_of global reference) in
  let binders, result = read global (Compat.implicit_arguments reference) 0 typ in
  let parameters =
    match reference with
    | ConstructRef (inductive, _) -> Inductiveops.inductive_nparams global inductive
    | _ -> 0
  in
  Wire.List [ List binders; result; Int parameters ]

(* An aborted lemma never comes to exist, and a functor or a module type hides what it holds. *)
let if_there { reference; _ } describe =
  let exists () =
    match reference with
    | ConstRef constant -> Environ.mem_constant constant (Global.env ())
    | IndRef (block, _) | ConstructRef ((block, _), _) -> Environ.mem_mind block (Global.env ())
    | VarRef _ -> false
  in
  try if exists () then Some (describe ()) else None
  with e when CErrors.noncritical e || Compat.is_anomaly e -> None

let signature_of entry = if_there entry (fun () -> signature entry.reference)

let entries ~line ~text id =
  let in_modules id = String.concat "." (Compat.open_modules () @ [ Id.to_string id ]) in
  let entry reference = { reference; name = in_modules id; line; text; owner = "" } in
  let constructor inductive index =
    let reference = GlobRef.ConstructRef (inductive, index + 1) in
    let name = in_modules (Nametab.basename_of_global reference) in
    { reference; name; line; text = ""; owner = in_modules id }
  in
  let constant = [ entry (ConstRef (Compat.constant_here id)) ] in
  match Nametab.locate (Libnames.qualid_of_ident id) with
  | IndRef inductive as found when Compat.is_in_this_file found ->
      entry found :: List.init (fst (Compat.inductive_shape inductive)) (constructor inductive)
  | _ | (exception Not_found) -> constant

let add definitions ~line ~text names =
  let own position = entries ~line ~text:(if position = 0 then text else "") in
  let added = List.concat (List.mapi own (CList.uniquize names)) in
  { definitions with unseen = List.rev_append added definitions.unseen }

let look ?until { unseen; seen } =
  let see entry = Option.map (fun signature -> { entry; signature; until }) (signature_of entry) in
  { unseen = []; seen = List.filter_map see unseen @ seen }

let before_end definitions ~line =
  look ?until:(if Sections.variables () = [] then None else Some line) definitions

let to_json definitions =
  let write { entry; signature; until } =
    let now = Option.default signature (Option.bind until (fun _ -> signature_of entry)) in
    let within =
      match until with
      | Some line when now <> signature -> Wire.List [ Int line; signature ]
      | _ -> Null
    in
    let { name; line; text; owner; reference } = entry in
    let position = match reference with ConstructRef (_, number) -> number | _ -> 0 in
    Wire.List [ String name; Int line; String text; String owner; Int position; now; within ]
  in
  Wire.list write (List.rev (look definitions).seen)

let digest term =
  let sigma = Evd.from_env (Global.env ()) in
  let is_whole = (Outline.of_term sigma term).size <= Outline.limit in
  Wire.String
    (if is_whole then Digest.to_hex (Digest.string (Term_tree.encoded sigma term)) else "")

let digests { unseen; seen } =
  let env = Global.env () in
  let row { name; reference; _ } () =
    let body = Option.cata digest (Wire.String "") (Compat.definition env reference) in
    Wire.List [ String name; digest (EConstr.of_constr (Compat.type_of env reference)); body ]
  in
  Outline.refresh ();
  let entries = unseen @ List.map (fun { entry; _ } -> entry) seen in
  Wire.List (List.filter_map (fun entry -> if_there entry (row entry)) entries)
