let run_par_as_all () =
  ComTactic.set_par_implementation (fun ~pstate ~info tactic ~abstract:_ ~with_end_tac ->
      ComTactic.solve ~pstate SelectAll ~info tactic ~with_end_tac)
