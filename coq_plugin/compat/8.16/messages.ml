let message = function Feedback.Message (level, _, text) -> Some (level, text) | _ -> None
