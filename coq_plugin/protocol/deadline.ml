type 'a outcome = Done of 'a | Failed of exn | Late

let armed = ref false
let fired = ref false
let set_timer it_value it_interval = ignore (Unix.setitimer ITIMER_REAL { it_value; it_interval })
let owner = ref 0
let is_over = ref (fun () -> true)

(* An editor's server has other threads, and any of them may be the one to handle a signal. *)
let interrupt _ =
  if !armed && Thread.(id (self ())) = !owner && !is_over () then (
    fired := true;
    raise Control.Timeout)

let until over ~first ~every f =
  Sys.set_signal Sys.sigalrm (Signal_handle interrupt);
  fired := false;
  is_over := over;
  (owner := Thread.(id (self ())));
  (* Nothing allocates between the end of [f] and disarming, so no signal is handled there. *)
  let outcome =
    try
      armed := true;
      set_timer first every;
      let value = f () in
      armed := false;
      Done value
    with e ->
      armed := false;
      if !fired && not (Fault.is_interrupt e) then Late else Failed e
  in
  set_timer 0. 0.;
  match outcome with Failed e when Fault.is_interrupt e -> raise e | _ -> outcome

let within seconds f = until (fun () -> true) ~first:(Float.max seconds 0.001) ~every:0.02 f

(* The timer stops a function somewhere past its limit, so the work done is measured again. *)
let within_words words ~deadline f =
  let before = Gc.minor_words () in
  let used () = Gc.minor_words () -. before in
  let over () = used () > words || Unix.gettimeofday () > deadline in
  let outcome = until over ~first:0.005 ~every:0.005 f in
  if used () > words then (Late, words) else (outcome, used ())

let is_running () = !armed
let has_fired () = !fired

let apart f =
  let left = (Unix.setitimer ITIMER_REAL { it_value = 0.; it_interval = 0. }).it_value in
  let handler = Sys.signal Sys.sigalrm Signal_ignore and began = Unix.gettimeofday () in
  let resume () =
    set_timer 0. 0.;
    Sys.set_signal Sys.sigalrm handler;
    if left > 0. then set_timer (Float.max 0.01 (began +. left -. Unix.gettimeofday ())) 0.
  in
  Fun.protect ~finally:resume (fun () -> f (if left > 0. then Some left else None))
