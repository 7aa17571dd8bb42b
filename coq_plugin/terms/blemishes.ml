open Names

type t = { name : string; text : string }

let made_up = [ "_obligation"; "_subproof"; "Unnamed_thm"; "_instance_"; "_unnamed_" ]

let is_private (reference : GlobRef.t) =
  match reference with
  | ConstRef constant ->
      let name = Label.to_string (Constant.label constant) in
      List.exists (fun what -> CString.string_contains ~where:name ~what) made_up
      || (Declare.is_local_constant constant && not (Compat.is_in_this_file reference))
      || not (Search.blacklist_filter reference None (Global.env ()) Evd.empty Constr.mkProp)
  | _ -> false

let keeping_flags f =
  let before = CWarnings.get_flags () in
  Fun.protect f ~finally:(fun () ->
      if CWarnings.get_flags () <> before then CWarnings.set_flags before)

let error_under flags f =
  keeping_flags @@ fun () ->
  CWarnings.set_flags flags;
  match f () with
  | _ -> None
  | exception e when CErrors.noncritical e -> Some (Pp.string_of_ppcmds (CErrors.print e))

let warning_in f =
  let is_settled flag = flag = "none" || flag.[0] = '-' || flag.[0] = '+' in
  let raised flag = if is_settled flag then flag else "+" ^ flag in
  let own = List.map String.trim (String.split_on_char ',' (Compat.users_warnings ())) in
  error_under (String.concat "," (List.map raised ("default" :: List.filter (( <> ) "") own))) f

let of_warning text = { name = ""; text = Error_text.one_line text }

(* A deprecated name counts even where the project has switched its warning off. *)
let of_name name =
  let qualid = Libnames.qualid_of_string name in
  let meaning = Nametab.locate_extended qualid in
  let read () =
    Constrintern.intern_constr (Global.env ()) Evd.empty
      (CAst.make (Constrexpr.CRef (qualid, None)))
  in
  match (error_under "-all,+deprecated" read, meaning) with
  | Some text, _ when Error_text.is_deprecation text ->
      Some { name; text = Error_text.one_line text }
  | _, TrueGlobal reference when is_private reference ->
      Some { name; text = name ^ " is a private or generated name." }
  | _ -> None

let of_names ~is_hypothesis text =
  let _, names = Source.excerpt (Source.of_text text) (0, String.length text) in
  let blemish name =
    try
      if (not (String.contains name '.')) && is_hypothesis (Id.of_string name) then None
      else of_name name
    with e when CErrors.noncritical e -> None
  in
  List.filter_map blemish (CList.uniquize names)
