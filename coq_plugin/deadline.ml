type 'a outcome = Done of 'a | Failed of exn | Late

let armed = ref false
let fired = ref false
let set_timer it_value it_interval = ignore (Unix.setitimer ITIMER_REAL { it_value; it_interval })

let interrupt _ =
  if !armed then begin
    fired := true;
    raise Control.Timeout
  end

let within seconds f =
  Sys.set_signal Sys.sigalrm (Signal_handle interrupt);
  fired := false;
  (* Nothing allocates between the end of [f] and disarming, so no signal is handled there. *)
  let outcome =
    try
      armed := true;
      set_timer (Float.max seconds 0.001) 0.02;
      let value = f () in
      armed := false;
      Done value
    with e ->
      armed := false;
      if !fired then Late else Failed e
  in
  set_timer 0. 0.;
  outcome
