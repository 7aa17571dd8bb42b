let evar_body sigma evar =
  match Evd.find sigma evar with
  | EvarInfo info -> (
      match Evd.evar_body info with
      | Evar_defined body -> Some (EConstr.Unsafe.to_constr body)
      | Evar_empty -> None)
  | exception Not_found -> None
