let warnings work =
  let heard = ref [] in
  let note ({ contents; _ } : Feedback.feedback) =
    match Compat.message contents with
    | Some (Warning, text) -> heard := Error_text.one_line (Pp.string_of_ppcmds text) :: !heard
    | _ -> ()
  in
  let feeder = Feedback.add_feeder note in
  let result = Fun.protect work ~finally:(fun () -> Feedback.del_feeder feeder) in
  (result, CList.uniquize (List.rev !heard))
