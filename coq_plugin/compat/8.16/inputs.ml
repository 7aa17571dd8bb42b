type input = { parsable : Grammar.Parsable.t; stream : char Stream.t }

(* Places are counts of the stream, which can only be moved on one byte at a time. *)
let input_at ?ahead_of text offset =
  let stream =
    match ahead_of with
    | Some { stream; _ } when Stream.count stream <= offset -> stream
    | _ -> Stream.of_string text
  in
  for _ = Stream.count stream + 1 to offset do
    ignore (Stream.peek stream);
    Stream.junk stream
  done;
  { parsable = Grammar.Parsable.make stream; stream }

let input text = input_at text 0
let parsable input = input.parsable
