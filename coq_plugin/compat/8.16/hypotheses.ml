let push_hypothesis = EConstr.push_named
let context_like (_ : Environ.env) = Environ.val_of_named_context
