type t = { text : string; line_starts : int array }

let of_text text =
  let bytes = Bytes.of_string text in
  if Bytes.length bytes >= 3 && Bytes.sub_string bytes 0 3 = "\xEF\xBB\xBF" then
    Bytes.fill bytes 0 3 ' ';
  let starts = ref [ 0 ] in
  Bytes.iteri (fun i c -> if c = '\n' then starts := (i + 1) :: !starts) bytes;
  { text = Bytes.to_string bytes; line_starts = Array.of_list (List.rev !starts) }

let text source = source.text

let line { line_starts; _ } offset =
  let rec find low high =
    let middle = (low + high) / 2 in
    if low = middle then low + 1
    else if line_starts.(middle) <= offset then find middle high
    else find low middle
  in
  find 0 (Array.length line_starts)

(* These three look at the text before the byte [stop]. *)
let at text stop i pair = i + 1 < stop && text.[i] = pair.[0] && text.[i + 1] = pair.[1]

let rec after_string text stop i =
  if i >= stop || text.[i] = '"' then min stop (i + 1) else after_string text stop (i + 1)

let rec after_comment text stop depth i =
  let continue = after_comment text stop in
  if depth = 0 || i >= stop then i
  else if at text stop i "(*" then continue (depth + 1) (i + 2)
  else if at text stop i "*)" then continue (depth - 1) (i + 2)
  else continue depth (if text.[i] = '"' then after_string text stop (i + 1) else i + 1)

let sentence_after { text; _ } offset =
  let stop = String.length text in
  let rec start i =
    if at text stop i "(*" then start (after_comment text stop 1 (i + 2))
    else if i < stop && text.[i] <= ' ' then start (i + 1)
    else i
  in
  let rec finish i =
    if i >= stop then stop
    else if at text stop i "(*" then finish (after_comment text stop 1 (i + 2))
    else if text.[i] = '"' then finish (after_string text stop (i + 1))
    else if text.[i] = '.' && (i + 1 = stop || text.[i + 1] <= ' ') then i + 1
    else finish (i + 1)
  in
  (start offset, finish (start offset))

let tokens { text; _ } (start, stop) =
  let is_letter i = i < stop && 'a' <= text.[i] && text.[i] <= 'z' in
  let rec after_word i = if is_letter i then after_word (i + 1) else i in
  let rec scan found i =
    let token j written = scan ((written, Loc.make_loc (i, j)) :: found) j in
    if i >= stop then List.rev found
    else if at text stop i "(*" then scan found (after_comment text stop 1 (i + 2))
    else if text.[i] <= ' ' then scan found (i + 1)
    else if text.[i] = '"' then token (after_string text stop (i + 1)) ""
    else
      let j = max (i + 1) (after_word i) in
      token j (String.sub text i (j - i))
  in
  scan [] start

let excerpt { text; _ } (start, stop) =
  let out = Buffer.create (stop - start) and names = ref [] in
  let at = at text stop
  and after_string = after_string text stop
  and after_comment = after_comment text stop in
  (* The width of the character at [i] if it passes [test], or else 0. *)
  let width test i =
    let lead = if i < stop then Char.code text.[i] else 0 in
    let n = if lead < 0x80 then 1 else if lead < 0xE0 then 2 else if lead < 0xF0 then 3 else 4 in
    let rec decode code j =
      if j = i + n then code else decode ((code lsl 6) lor (Char.code text.[j] land 63)) (j + 1)
    in
    let code () = if n = 1 then lead else decode (lead land (0xFF lsr (n + 1))) (i + 1) in
    if i + n <= stop && test (Unicode.classify (code ())) then n else 0
  in
  let initial = width Unicode.is_valid_ident_initial in
  let rec after_name i =
    match width Unicode.is_valid_ident_trailing i with
    | 0 -> if i < stop && text.[i] = '.' && initial (i + 1) > 0 then after_name (i + 1) else i
    | n -> after_name (i + n)
  in
  let rec scan spaced i =
    let copy j =
      if spaced && Buffer.length out > 0 then Buffer.add_char out ' ';
      Buffer.add_substring out text i (j - i);
      scan false j
    in
    if i >= stop then ()
    else if at i "(*" then scan true (after_comment 1 (i + 2))
    else if text.[i] <= ' ' then scan true (i + 1)
    else if text.[i] = '"' then copy (after_string (i + 1))
    else if initial i > 0 then (
      let j = max (i + initial i) (after_name i) in
      names := String.sub text i (j - i) :: !names;
      copy j)
    else copy (i + 1)
  in
  scan false start;
  (Buffer.contents out, List.rev !names)

let unix_text source (start, stop) =
  String.concat "" (String.split_on_char '\r' (String.sub (text source) start (stop - start)))

let unix_stop source ~start ~length =
  let text = text source in
  let rec scan at left =
    if left = 0 then Some at
    else if at >= String.length text then None
    else scan (at + 1) (if text.[at] = '\r' then left else left - 1)
  in
  scan start length
