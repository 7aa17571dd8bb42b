let is_evaluable env constant = Tacred.is_evaluable env (EvalConstRef constant)
