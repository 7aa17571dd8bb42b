type role = Tactic | Query | Bullet | Keyword | Command

type t = {
  parts : (role * (int * int)) list;
  ending : Compat.ending option;
  last : int * int;
  horizon : int;
}

(* Reads ahead of the reader, and goes on after a sentence that does not parse. *)
type cursor = {
  source : Source.t;
  mutable state : Compat.state;
  mutable mode : Compat.mode option;
  mutable base : int;  (** the byte at which [input] starts *)
  mutable input : Compat.input;
  mutable offset : int;
}

let input_from source base =
  let text = Source.text source in
  Compat.input (String.sub text base (String.length text - base))

let next cursor =
  match Compat.parse cursor.state cursor.mode cursor.input with
  | None ->
      cursor.offset <- String.length (Source.text cursor.source);
      None
  | Some sentence ->
      let start, stop = Compat.span sentence in
      cursor.offset <- cursor.base + stop;
      Some (Some sentence, (cursor.base + start, cursor.offset))
  | exception e when CErrors.noncritical e ->
      let start, stop = Source.sentence_after cursor.source cursor.offset in
      cursor.base <- stop;
      cursor.offset <- stop;
      cursor.input <- input_from cursor.source stop;
      if start = stop then None else Some (None, (start, stop))

(* A command may change how the sentences after it are parsed. *)
let obey cursor sentence =
  try cursor.state <- Compat.interpret cursor.state sentence
  with e when CErrors.noncritical e -> ()

(* The byte after the end of a nested proof. *)
let rec nested_end cursor depth =
  match next cursor with
  | None -> None
  | Some (None, _) -> nested_end cursor depth
  | Some (Some sentence, (_, stop)) -> (
      match Reader.kind_of sentence with
      | Closing _ -> if depth = 1 then Some stop else nested_end cursor (depth - 1)
      | _ -> nested_end cursor (depth + Bool.to_int (Compat.opens_proof sentence)))

let looks_like_command source start =
  match (Source.text source).[start] with 'A' .. 'Z' | '#' -> true | _ -> false

let survey cursor =
  let body = cursor.offset in
  (* Commands after the last tactic of a proof that never ends are no part of it. *)
  let rec unended = function
    | ((Command | Query), _) :: earlier -> unended earlier
    | parts ->
        let stop = match parts with (_, (_, stop)) :: _ -> stop | [] -> body in
        { parts = List.rev parts; ending = None; last = (stop, stop); horizon = cursor.offset }
  in
  let rec read ~after_unparsed parts =
    match next cursor with
    | None -> unended parts
    | Some (None, span) ->
        let is_command = looks_like_command cursor.source (fst span) in
        read ~after_unparsed:is_command (((if is_command then Command else Tactic), span) :: parts)
    | Some (Some sentence, span) -> (
        let add role span = read ~after_unparsed:false ((role, span) :: parts) in
        match Reader.kind_of sentence with
        | Closing ending ->
            { parts = List.rev parts; ending = Some ending; last = span; horizon = snd span }
        | Abort_all ->
            { parts = List.rev parts; ending = Some Abort; last = span; horizon = snd span }
        | Proof_keyword -> if after_unparsed then unended parts else add Keyword span
        | Structure -> add Bullet span
        | Mode mode ->
            cursor.mode <- Some mode;
            add Command span
        | _ when Compat.opens_proof sentence -> (
            match if Compat.allows_nesting () then nested_end cursor 1 else None with
            | Some stop -> add Command (fst span, stop)
            | None -> unended parts)
        | _ when Compat.has_effect sentence ->
            obey cursor sentence;
            add Command span
        | Other when not (Compat.is_proof_step sentence) -> add Query span
        | _ -> add Tactic span)
  in
  read ~after_unparsed:false []

let of_open_proof reader =
  let { Reader.lemma; at_body = state, mode; _ } = Option.get (Reader.open_attempt reader) in
  let source = Reader.source reader and base = lemma.body in
  let found =
    survey { source; state; mode = Some mode; base; input = input_from source base; offset = base }
  in
  if state != Reader.state reader || List.mem_assoc Command found.parts || found.ending = None then
    Compat.restore (Reader.state reader);
  found

let to_json { parts; ending; last; _ } =
  let role = function
    | Tactic -> "tactic"
    | Query -> "query"
    | Bullet -> "bullet"
    | Keyword -> "keyword"
    | Command -> "command"
  in
  let name : Compat.ending -> string = function
    | Qed -> "Qed"
    | Defined -> "Defined"
    | Admitted -> "Admitted"
    | Abort -> "Abort"
    | Term -> "Proof"
  in
  let part kind (start, stop) = Wire.(List [ String kind; Int start; Int stop ]) in
  [
    ("parts", Wire.list (fun (kind, span) -> part (role kind) span) parts);
    ("ending", part (Option.cata name "" ending) last);
  ]
