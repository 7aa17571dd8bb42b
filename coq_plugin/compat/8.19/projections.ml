let projected = function Constr.Proj (field, _, record) -> Some (field, record) | _ -> None
