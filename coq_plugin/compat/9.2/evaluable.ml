let is_evaluable env constant = Tacred.is_evaluable env Evd.empty (EvalConstRef constant)
