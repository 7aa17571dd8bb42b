open Names

type t = { mutable reasons : string Cmap.t; mutable cleared : Cset.t }

let create () = { reasons = Cmap.empty; cleared = Cset.empty }
let library constant = DirPath.to_string (ModPath.dp (Constant.modpath constant))

let named full =
  let last = CList.last (String.split_on_char '.' full) in
  let constant : GlobRef.t -> _ = function ConstRef constant -> Some constant | _ -> None in
  let all = List.filter_map constant (Nametab.locate_all (Libnames.qualid_of_string last)) in
  let is_exact each =
    List.mem full [ Constant.to_string each; Describe.full_name (ConstRef each) ]
  in
  match List.filter is_exact all with
  | [] -> List.filter (fun each -> full = library each ^ "." ^ last) all
  | exact -> exact

let add barred constant ~reason =
  barred.reasons <- Cmap.add constant reason barred.reasons;
  barred.cleared <- Cset.empty

let labels barred =
  List.map
    (fun (constant, _) -> Outline.label_of (ConstRef constant))
    (Cmap.bindings barred.reasons)

let occurs barred sigma goal =
  let rec names term =
    match Constr.kind term with
    | Const (constant, _) -> Cmap.mem constant barred.reasons
    | Evar (evar, _) -> fills evar
    | _ -> Constr.fold (fun found part -> found || names part) false term
  and fills evar = Option.cata names false (Compat.evar_body sigma evar) in
  (not (Cmap.is_empty barred.reasons)) && fills goal

(* What was loaded before a lemma's file cannot rest on it, and is costly to look through. *)
let beneath lemmas references =
  let homes = List.map library lemmas in
  let rec from_first = function
    | each :: later when not (List.mem each homes) -> from_first later
    | rest -> rest
  in
  let later = Compat.this_library () :: from_first (Compat.loaded_libraries ()) in
  let may_rest : GlobRef.t -> bool = function
    | ConstRef constant -> List.mem (library constant) later
    | _ -> false
  in
  let assumed = Compat.assumptions (List.filter may_rest references) in
  List.filter (fun lemma -> List.exists (GlobRef.CanOrd.equal (ConstRef lemma)) assumed) lemmas

let objection barred terms =
  let rec add_constants found term =
    match Constr.kind term with
    | Const (constant, _) when Environ.mem_constant constant (Global.env ()) ->
        Cset.add constant found
    | _ -> Constr.fold add_constants found term
  in
  let lemmas = List.map fst (Cmap.bindings barred.reasons) in
  let name constant = Describe.short_name (ConstRef constant) in
  let said constant = name constant ^ ", which " ^ Cmap.find constant barred.reasons in
  let under constants = beneath lemmas (List.map (fun each -> GlobRef.ConstRef each) constants) in
  let through constant =
    match under [ constant ] with
    | [] -> None
    | lemma :: _ ->
        barred.reasons <- Cmap.add constant ("rests on " ^ said lemma) barred.reasons;
        Some (said lemma)
  in
  if lemmas == [] then None
  else
    let used = Cset.diff (List.fold_left add_constants Cset.empty terms) barred.cleared in
    let cause =
      match List.partition (fun each -> Cmap.mem each barred.reasons) (Cset.elements used) with
      | lemma :: _, _ -> Some (said lemma)
      | [], others when under others == [] -> None
      | [], others -> List.nth_opt (List.filter_map through others) 0
    in
    if cause = None then barred.cleared <- Cset.union used barred.cleared;
    Option.map (fun cause -> "It rests on " ^ cause ^ ".") cause
