open Names
open Ltac_plugin

let vocabulary () =
  let found = Hashtbl.create 4096 in
  let note basename name =
    try Hashtbl.replace found (Id.to_string (basename name)) () with Not_found -> ()
  in
  Compat.iter_statements (fun name _ -> note Nametab.basename_of_global name);
  let last name = Libnames.basename (Tacenv.path_of_tactic name) in
  KNmap.iter (fun name _ -> note last name) (Tacenv.ltac_entries ());
  List.of_seq (Hashtbl.to_seq_keys found)

let homes name =
  try
    let name = Libnames.qualid_of_string name in
    let shortest found = Libnames.string_of_qualid (Tacenv.shortest_qualid_of_tactic found) in
    List.map Describe.short_name (Nametab.locate_all name)
    @ List.map shortest (Tacenv.locate_extended_all_tactic name)
  with e when CErrors.noncritical e -> []
