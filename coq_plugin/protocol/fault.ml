(* While rocq-lsp interrupts with an exception of its own, Coq calls every exception critical. *)
let is_interrupt e = e == Sys.Break || not (CErrors.noncritical Not_found)
let is_bug e = (not (is_interrupt e)) && Compat.is_anomaly e

let explain doing e =
  Printf.sprintf "tactician-store's plugin failed while %s (%s). This is a bug of ours, not of Coq."
    doing (Printexc.to_string e)

let noted : (string, unit) Hashtbl.t = Hashtbl.create 4
let untaken = ref []

let note doing e =
  if is_bug e && not (Hashtbl.mem noted (explain doing e)) then (
    Hashtbl.add noted (explain doing e) ();
    untaken := explain doing e :: !untaken)

let tolerate doing f =
  try Some (f ())
  with e when CErrors.noncritical e || is_bug e ->
    note doing e;
    None

let own doing f = try f () with e when is_bug e -> CErrors.user_err (Pp.str (explain doing e))

let take () =
  let found = List.rev !untaken in
  untaken := [];
  found
