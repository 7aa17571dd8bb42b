(* [Printing Depth] now cuts a term before it is laid out. *)
let in_full (print : unit -> Pp.t) =
  Constrextern.set_max_depth None;
  Fun.protect print ~finally:(fun () -> Constrextern.set_max_depth (Topfmt.get_depth_boxes ()))
