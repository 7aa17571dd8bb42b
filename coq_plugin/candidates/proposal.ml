open Outline

type t = { kind : string; subject : string; place : string; measures : Wire.json Lazy.t }

let to_json =
  Request.row "Proposal"
    [
      ("kind", fun p -> Wire.String p.kind);
      ("subject", fun p -> String p.subject);
      ("place", fun p -> String p.place);
      ("measures", fun p -> Lazy.force p.measures);
    ]

let define_measures name columns =
  let hundredths (column, f) = (column, fun x -> Wire.Int (int_of_float (100. *. f x))) in
  let write = Request.row name (List.map hundredths columns) in
  fun x -> lazy (write x)

type goal = {
  env : Environ.env;
  sigma : Evd.evar_map;
  conclusion : Outline.t;
  hypotheses : (Names.Id.t * Outline.t) list;
}

let goal (sigma, env, conclusion) =
  let open Context.Named.Declaration in
  let hypothesis declaration =
    ( get_id declaration,
      if is_local_def declaration then of_term sigma (get_type declaration)
      else of_hypothesis sigma declaration )
  in
  {
    env;
    sigma;
    conclusion = of_term sigma conclusion;
    hypotheses = List.map hypothesis (EConstr.named_context env);
  }

let facts goal =
  List.filter (fun (_, tree) -> Premises.is_proposition goal.env tree) goal.hypotheses

let subterms tree =
  let seen = Hashtbl.create 32 and found = ref [] in
  let rec visit depth tree =
    let closed = ref (match tree.head with Bound _ -> false | _ -> true) in
    Array.iteri
      (fun i arg -> if not (is_implicit tree i || visit (depth + 1) arg) then closed := false)
      tree.args;
    if !closed && not (Hashtbl.mem seen tree.digest) then (
      Hashtbl.add seen tree.digest ();
      found := (tree, depth) :: !found);
    !closed
  in
  ignore (visit 0 tree);
  Amounts.first 60 (List.stable_sort (fun (_, a) (_, b) -> Int.compare a b) !found)

let text env sigma term =
  let lines = String.split_on_char '\n' (Describe.on_one_line (Compat.print_term env sigma term)) in
  String.concat " " (List.map String.trim lines)

let rec fresh is_taken name =
  let is_global =
    match Nametab.locate (Libnames.qualid_of_ident name) with
    | _ -> true
    | exception Not_found -> false
  in
  if is_global || is_taken name then fresh is_taken (Nameops.increment_subscript name) else name

let print { env; sigma; _ } term =
  match text env sigma term with
  | text when String.length text <= 200 && not (Evarutil.has_undefined_evars sigma term) ->
      Some text
  | _ -> None
  | exception e when CErrors.noncritical e -> None

let print_at goal hypothesis path =
  let is_named (name, _) = Names.Id.to_string name = hypothesis in
  let whole = Option.cata snd goal.conclusion (List.find_opt is_named goal.hypotheses) in
  let down tree position =
    Option.bind tree (fun tree -> List.nth_opt (Array.to_list tree.args) position)
  in
  match List.fold_left down (Some whole) path with
  | Some { term; _ } when EConstr.Vars.closed0 goal.sigma term -> print goal term
  | _ -> None

let name goal = function
  | Names.GlobRef.VarRef name -> Names.Id.to_string name
  | reference ->
      let hidden = Names.Id.Set.of_list (List.map fst goal.hypotheses) in
      Libnames.string_of_qualid (Nametab.shortest_qualid_of_global hidden reference)

let best_name goal index statement =
  let rank reference =
    let dots = List.length (String.split_on_char '.' (name goal reference)) in
    (Blemishes.is_private reference, dots)
  in
  match Amounts.first 6 (Premises.synonyms index statement) with
  | [ only ] -> only
  | names -> List.hd (List.stable_sort (fun a b -> compare (rank a) (rank b)) names)
