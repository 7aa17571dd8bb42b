open Tactician_store_plugin

type advice = { script : string option; message : string; replacement : Offers.replacement option }
type process = { pid : int; wire : Wire.t }

let running = ref None
let calls = ref 0

(* In a session of its own, so that Ctrl-C at a terminal reaches Coq alone. *)
let program =
  "import os; os.setsid(); from tactician_store.serve.editor.assistant import main; main()"

let start python =
  let their_input, calls = Unix.pipe ~cloexec:true ()
  and requests, their_output = Unix.pipe ~cloexec:true () in
  let wire = Wire.over requests calls in
  Fun.protect ~finally:(fun () -> List.iter Unix.close [ their_input; their_output ]) @@ fun () ->
  match
    Unix.create_process python [| python; "-P"; "-c"; program |] their_input their_output
      Unix.stderr
  with
  | pid -> running := Some { pid; wire }
  | exception e ->
      Wire.close wire;
      raise e

let stop () =
  let finish { pid; wire } =
    Wire.close wire;
    try
      Unix.kill pid Sys.sigterm;
      ignore (Unix.waitpid [] pid)
    with Unix.Unix_error _ -> ()
  in
  let process = !running in
  running := None;
  Option.iter finish process

let converse wire answer =
  let reply request =
    let answer () = Fault.own ("answering " ^ Request.name request) (fun () -> answer request) in
    try Wire.Object [ ("reply", answer ()) ] with
    | e when Fault.is_interrupt e -> raise e
    | e -> Wire.(Object [ ("error", String (Error_info.message e)); ("line", Null) ])
  in
  let unless_empty text = if text = "" then None else Some text in
  let rec loop () =
    match Wire.receive wire with
    | Object
        [
          ("request", String "advice");
          ("script", String script);
          ("message", String message);
          ("replacement", String text);
          ("takes_period", Bool takes_period);
        ] ->
        let replacement =
          Option.map (fun text -> Offers.{ text; takes_period }) (unless_empty text)
        in
        { script = unless_empty script; message; replacement }
    | request ->
        Wire.send wire (reply request);
        loop ()
  in
  loop ()

(* An interrupt may have cut the last talk short anywhere, even within a line. The assistant drops
   what it was doing when it is greeted, and all that it said before its echo is passed over. *)
let greet wire =
  incr calls;
  try Wire.echo wire ("call " ^ string_of_int !calls)
  with e ->
    stop ();
    raise e

let consult_process python call answer =
  let sigpipe = Sys.signal Sys.sigpipe Signal_ignore in
  Fun.protect ~finally:(fun () -> Sys.set_signal Sys.sigpipe sigpipe) @@ fun () ->
  if Option.is_empty !running then start python;
  let { wire; _ } = Option.get !running in
  greet wire;
  Wire.send wire call;
  converse wire answer

let consult call answer =
  let failure cause =
    let message = cause ^ " Start Coq with: tactician-store exec -- COMMAND" in
    { script = None; message; replacement = None }
  in
  match (Server.assistant (), Sys.getenv_opt "TACTICIAN_STORE_PYTHON") with
  | Some (wire, reader), _ ->
      Wire.(send wire (Object [ ("consults", call); ("after", Int (Reader.offset reader)) ]));
      converse wire answer
  | None, None -> failure "TACTICIAN_STORE_PYTHON is not set."
  | None, Some python -> (
      try consult_process python call answer
      with End_of_file | Sys_error _ | Failure _ | Unix.Unix_error _ ->
        stop ();
        failure ("The assistant in " ^ python ^ " has stopped. Try again."))

let warn_of_faults () = List.iter (fun text -> Feedback.msg_warning (Pp.str text)) (Fault.take ())
