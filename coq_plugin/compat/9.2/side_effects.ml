(* What a tactic declares stays in its evar map until its sentence ends. *)
let environment sigma =
  let effects = Evd.eval_side_effects sigma in
  if Safe_typing.is_empty_private_constants (Evd.seff_private effects) then Global.env ()
  else Safe_typing.env_of_safe_env (Evd.get_senv_side_effects effects)
