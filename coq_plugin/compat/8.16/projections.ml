let projected = function Constr.Proj (field, record) -> Some (field, record) | _ -> None
