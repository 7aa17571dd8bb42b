let one_line text =
  let words = String.split_on_char ' ' (String.map (fun c -> if c = '\n' then ' ' else c) text) in
  String.concat " " (List.filter (( <> ) "") words)

let rest text at = String.sub text at (String.length text - at)

(* The text before and after each occurrence of a phrase. *)
let around phrase text =
  let length = String.length phrase in
  let rec from at () =
    if at + length > String.length text then Seq.Nil
    else if CString.is_sub phrase text at then
      Seq.Cons ((String.sub text 0 at, rest text (at + length)), from (at + 1))
    else from (at + 1) ()
  in
  from 0

let first found = match found () with Seq.Nil -> None | Seq.Cons (x, _) -> Some x
let up_to phrase text = Option.map fst (first (around phrase text))
let following phrase text = Option.map snd (first (around phrase text))

let is_in_name = function
  | 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' | '\'' | '.' | '\128' .. '\255' -> true
  | _ -> false

let first_name text =
  let rec stop at = if at < String.length text && is_in_name text.[at] then stop (at + 1) else at in
  let at = stop 0 in
  String.sub text 0 (if at > 0 && text.[at - 1] = '.' then at - 1 else at)

let last_name text =
  let rec start at = if at > 0 && is_in_name text.[at - 1] then start (at - 1) else at in
  rest text (start (String.length text))

(* A pattern gives [Some subject] for a message that it fits. *)
let says what text = if CString.string_contains ~where:text ~what then Some None else None
let starts phrase text = if CString.is_prefix phrase text then Some None else None

let named before after text =
  let fit (left, right) =
    let name = if before = "" then last_name left else first_name right in
    if name <> "" && (before = "" || CString.is_prefix (name ^ after) right) then Some (Some name)
    else None
  in
  first (Seq.filter_map fit (around (if before = "" then after else before) text))

let between before after text =
  Option.map Option.make (Option.bind (following before text) (up_to after))

let not_found what = named (what ^ " ") " was not found"

let patterns : (Error_kind.t * (string -> string option option) list) list =
  [
    (Syntax, [ starts "Syntax error" ]);
    (Missing_library, [ says "Cannot find a physical path"; says "Unable to locate library" ]);
    (Missing_library, [ named "Cannot load " ":" ]);
    (Missing_plugin, [ says "Findlib"; says "findlib"; says "Dynlink"; says ".cmxs" ]);
    (Missing_file, [ between "Can't find file " ".v on loadpath" ]);
    (Bad_setup, [ says "inconsistent assumptions"; says "bad version" ]);
    (Unknown_reference, [ not_found "reference"; not_found "variable" ]);
    (Unusable_name, List.map not_found [ "Hypothesis"; "hypothesis"; "Tactic"; "tactic" ]);
    (Unusable_name, [ named "No such hypothesis: " ""; named "No such Hint database: " "" ]);
    (Unusable_name, [ named "No hypothesis named " ""; named "No quantified hypothesis named " "" ]);
    (Unusable_name, [ named "No such bound variable " ""; named "Cannot coerce " " to" ]);
    (Unusable_name, [ named "" " not a defined object" ]);
    (Deprecated, [ named "" " is deprecated" ]);
    (Name_taken, [ named "" " is already used"; named "" " already used" ]);
    (No_progress, [ says "No progress"; says "no progress"; says "to progress" ]);
    (Branches, [ says "disjunctive"; says "branches"; says "number of goals" ]);
    (Unsolved_obligations, List.map (named "") [ " has unsolved obl"; " have unsolved obl" ]);
    (Unsolved_obligations, [ starts "Unsolved obligations" ]);
    (Obligations, [ says " obligations" ]);
  ]

let classify text =
  let text = one_line text in
  let fit (kind, some) =
    Option.map (fun subject -> (kind, subject)) (List.find_map (fun fits -> fits text) some)
  in
  Option.default (Error_kind.Other, None) (List.find_map fit patterns)

let category = "[deprecated"
let is_deprecation text = CString.string_contains ~where:text ~what:category

let deprecation_note text =
  let note = Option.default "" (following " is deprecated" (one_line text)) in
  String.trim (Option.default note (up_to category note))
