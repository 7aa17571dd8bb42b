(* Seeded trials. Python reads the lines that they print. *)

exception Broken of string

let require what holds = if not holds then raise (Broken what)
let between low high = low + Random.int (high - low + 1)
let pick items = List.nth items (Random.int (List.length items))
let met : (string, unit) Hashtbl.t = Hashtbl.create 16

(* Notes that a trial came to a situation, so that a test can tell that it was not vacuous. *)
let meet situation = Hashtbl.replace met situation ()

let run name count trial =
  let rec from seed =
    if seed = count then "holds"
    else (
      Random.init seed;
      match trial () with
      | () -> from (seed + 1)
      | exception Broken what -> Printf.sprintf "fails at seed %d: %s" seed what)
  in
  Hashtbl.reset met;
  let verdict = from 0 in
  let situations = List.sort compare (List.of_seq (Hashtbl.to_seq_keys met)) in
  Printf.printf "property|%s|%s|%s\n%!" name verdict (String.concat "," situations)

(* While Coq loads a plugin, its environment is out of reach. It is there when a query answers. *)
let at_first_answer f =
  let once = lazy (f ()) in
  let listen ({ contents; _ } : Feedback.feedback) =
    match Tactician_store_plugin.Compat.message contents with
    | Some (Notice, _) -> Lazy.force once
    | _ -> ()
  in
  ignore (Feedback.add_feeder listen)
