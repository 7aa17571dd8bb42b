let evar_body sigma evar =
  match Evd.evar_body (Evd.find sigma evar) with
  | Evar_defined body -> Some (EConstr.Unsafe.to_constr body)
  | Evar_empty | (exception Not_found) -> None
