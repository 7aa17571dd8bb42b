(* A hypothesis knows whether it is a section variable. *)

let push_hypothesis = EConstr.push_named ProofVar

let context_like env declarations =
  let marked declaration =
    (Environ.var_status (Context.Named.Declaration.get_id declaration) env, declaration)
  in
  Environ.val_of_named_context (List.map marked declarations)
