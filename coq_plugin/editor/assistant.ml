open Tactician_store_plugin

type advice = { script : string option; message : string }
type process = { pid : int; wire : Wire.t }

let running = ref None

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

let converse { wire; _ } call answer =
  let reply request =
    let answer () = Fault.own ("answering " ^ Request.name request) (fun () -> answer request) in
    try Wire.Object [ ("reply", answer ()) ] with
    | Sys.Break as e -> raise e
    | e -> Wire.(Object [ ("error", String (Reader.message e)); ("line", Null) ])
  in
  let rec loop () =
    match Wire.receive wire with
    | Object
        [ ("request", String "advice"); ("script", String script); ("message", String message) ] ->
        { script = (if script = "" then None else Some script); message }
    | request ->
        Wire.send wire (reply request);
        loop ()
  in
  Wire.send wire call;
  loop ()

let consult call answer =
  let failure cause =
    { script = None; message = cause ^ " Start Coq with: tactician-store exec -- COMMAND" }
  in
  match Sys.getenv_opt "TACTICIAN_STORE_PYTHON" with
  | None -> failure "TACTICIAN_STORE_PYTHON is not set."
  | Some python -> (
      let sigpipe = Sys.signal Sys.sigpipe Signal_ignore in
      Fun.protect ~finally:(fun () -> Sys.set_signal Sys.sigpipe sigpipe) @@ fun () ->
      try
        if Option.is_empty !running then start python;
        converse (Option.get !running) call answer
      with
      | End_of_file | Sys_error _ | Failure _ | Unix.Unix_error _ ->
          stop ();
          failure ("The assistant in " ^ python ^ " has stopped. Try again.")
      | e ->
          stop ();
          raise e)

let warn_of_faults () = List.iter (fun text -> Feedback.msg_warning (Pp.str text)) (Fault.take ())
