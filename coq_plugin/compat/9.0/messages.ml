let message = function Feedback.Message (level, _, _, text) -> Some (level, text) | _ -> None
