let listening is_wanted work =
  let heard = ref [] in
  let note ({ contents; _ } : Feedback.feedback) =
    match Compat.message contents with
    | Some (level, text) when is_wanted level -> heard := Pp.string_of_ppcmds text :: !heard
    | _ -> ()
  in
  let feeder = Feedback.add_feeder note in
  let result = Fun.protect work ~finally:(fun () -> Feedback.del_feeder feeder) in
  (result, List.rev !heard)

let warnings work =
  let result, heard = listening (( = ) Feedback.Warning) work in
  (result, CList.uniquize (List.map Error_text.one_line heard))

let notices work = listening (fun level -> level = Feedback.Info || level = Notice) work
