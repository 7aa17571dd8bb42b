type json =
  | Null
  | Bool of bool
  | Int of int
  | Float of float
  | String of string
  | Hex of int array
  | List of json list
  | Object of (string * json) list

type t = { requests : in_channel; replies : out_channel }

let over requests replies =
  { requests = Unix.in_channel_of_descr requests; replies = Unix.out_channel_of_descr replies }

let close { requests; replies } =
  close_in_noerr requests;
  close_out_noerr replies

let take_over () =
  let wire = over (Unix.dup ~cloexec:true Unix.stdin) (Unix.dup ~cloexec:true Unix.stdout) in
  let null = Unix.openfile "/dev/null" [ O_RDWR ] 0 in
  Unix.dup2 null Unix.stdin;
  Unix.dup2 null Unix.stdout;
  output_string wire.replies "tactician-store ready\n";
  wire

(* Reads what Python's json module writes, without spaces and with bytes past ASCII as they are. *)
let parse text =
  let at = ref 0 in
  let take () =
    incr at;
    text.[!at - 1]
  in
  let string () =
    let out = Buffer.create 32 in
    let escaped = function
      | 'n' -> '\n'
      | 'r' -> '\r'
      | 't' -> '\t'
      | 'b' -> '\b'
      | 'f' -> '\012'
      | 'u' ->
          at := !at + 4;
          Char.chr (int_of_string ("0x" ^ String.sub text (!at - 4) 4))
      | c -> c
    in
    let rec read () =
      match take () with
      | '"' -> Buffer.contents out
      | c ->
          Buffer.add_char out (if c = '\\' then escaped (take ()) else c);
          read ()
    in
    read ()
  in
  let sequence closing item =
    let rec read items =
      let items = item () :: items in
      if take () = closing then List.rev items else read items
    in
    if text.[!at] = closing then (
      incr at;
      [])
    else read []
  in
  let rec value () =
    match take () with
    | '"' -> String (string ())
    | '[' -> List (sequence ']' value)
    | '{' -> Object (sequence '}' member)
    | _ -> (
        let start = !at - 1 in
        while not (String.contains ",]}" text.[!at]) do
          incr at
        done;
        match String.sub text start (!at - start) with
        | "null" -> Null
        | ("true" | "false") as word -> Bool (bool_of_string word)
        | word -> ( try Int (int_of_string word) with Failure _ -> Float (float_of_string word)))
  and member () =
    incr at;
    let key = string () in
    incr at;
    (key, value ())
  in
  value ()

let receive { requests; _ } = parse (input_line requests)

let rec write out json =
  let put = Buffer.add_char out in
  let sequence opening closing write_item items =
    put opening;
    List.iteri
      (fun i item ->
        if i > 0 then put ',';
        write_item item)
      items;
    put closing
  in
  match json with
  | Null -> Buffer.add_string out "null"
  | Bool b -> Buffer.add_string out (string_of_bool b)
  | Int n -> Buffer.add_string out (string_of_int n)
  | Float x -> Printf.bprintf out "%.6f" x
  | String text ->
      let escape = function
        | ('"' | '\\') as c ->
            put '\\';
            put c
        | '\000' -> put ' ' (* PostgreSQL's text cannot hold it *)
        | c when c < ' ' -> Printf.bprintf out "\\u%04x" (Char.code c)
        | c -> put c
      in
      put '"';
      String.iter escape text;
      put '"'
  | Hex words ->
      let digit n = put "0123456789abcdef".[n land 15] in
      let word w =
        for i = 0 to 3 do
          digit (w lsr ((8 * i) + 4));
          digit (w lsr (8 * i))
        done
      in
      put '"';
      Array.iter word words;
      put '"'
  | List items -> sequence '[' ']' (write out) items
  | Object fields ->
      sequence '{' '}'
        (fun (key, value) ->
          write out (String key);
          put ':';
          write out value)
        fields

let send { replies; _ } json =
  let out = Buffer.create 1024 in
  write out json;
  Buffer.add_char out '\n';
  Buffer.output_buffer replies out;
  flush replies

let list f items = List (List.rev (List.rev_map f items))

let echo { requests; replies } line =
  output_string replies ("\n" ^ line ^ "\n");
  flush replies;
  while not (String.equal (input_line requests) line) do
    ()
  done
