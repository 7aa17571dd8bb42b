open Names

let of_terms terms =
  let rec add found term =
    match Constr.kind term with
    | Const (constant, _) when Environ.mem_constant constant (Global.env ()) ->
        GlobRef.Set.add (ConstRef constant) found
    | Ind (inductive, _) | Construct ((inductive, _), _) -> GlobRef.Set.add (IndRef inductive) found
    | Var name when Termops.is_section_variable (Global.env ()) name ->
        GlobRef.Set.add (VarRef name) found
    | _ -> Constr.fold add found term
  in
  Compat.assumptions (GlobRef.Set.elements (List.fold_left add GlobRef.Set.empty terms))

