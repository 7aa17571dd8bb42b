let obey reader (start, stop) =
  let text = String.sub (Source.text (Reader.source reader)) start (stop - start) in
  let branch = Reader.branch reader text in
  match Reader.read_all branch with
  | () -> Reader.adopt reader branch
  | exception Reader.Refused _ -> Compat.restore (Reader.state reader)

(* [Admitted] takes no name, so the one that [Save] would have given is defined after it. *)
let alias reader (extent : Extent.t) =
  let start, stop = extent.last and name = Names.Id.to_string in
  let input = Compat.input (String.sub (Source.text (Reader.source reader)) start (stop - start)) in
  let ending = Compat.parse (Reader.state reader) (Reader.mode reader) input in
  match (Option.bind ending Compat.saved_name, Reader.open_lemma reader) with
  | Some saved, Some lemma when not (Names.Id.equal saved lemma.name) ->
      Printf.sprintf " Definition %s := @%s." (name saved) (name lemma.name)
  | _ -> ""

let pass_over reader (extent : Extent.t) variables =
  let offset = Reader.offset reader in
  let is_due (role, (start, _)) = Extent.(role = Command || role = Keyword) && start >= offset in
  List.iter (fun (_, span) -> obey reader span) (List.filter is_due extent.parts);
  if Option.is_empty (Compat.declared_variables (Reader.state reader)) then
    Option.iter (fun names -> Reader.map_state reader (Compat.declare_variables names)) variables;
  let keeps = [ "Keep"; "Admitted"; "Variables" ] in
  let ending =
    match extent.ending with
    | Some Abort -> "Abort."
    | _ when extent.ending = Some Admitted || Compat.flag keeps -> "Admitted."
    | _ -> "Set Keep Admitted Variables. Admitted. Unset Keep Admitted Variables."
  in
  Reader.insert reader (ending ^ alias reader extent);
  Reader.seek reader (max offset (snd extent.last))
