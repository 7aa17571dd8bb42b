let primitive_string = function Constr.String text -> Some (Pstring.to_string text) | _ -> None
