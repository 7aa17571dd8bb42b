let run_par_as_all () =
  ComTactic.set_par_implementation (fun ~pstate ~info tactic ~abstract:_ ->
      ComTactic.solve ~pstate SelectAll ~info tactic)
