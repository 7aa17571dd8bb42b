(* It is no named warning, so a build that makes warnings fatal still goes through. *)
let offer_replacement loc ~message text =
  Feedback.msg_warning ~loc ~quickfix:[ Quickfix.make ~loc (Pp.str text) ] (Pp.str message)
