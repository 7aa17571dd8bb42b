open Ltac_plugin

let ltac_mode_of command_entry =
  Pvernac.ProofMode
    { command_entry; wit_tactic_expr = Tacarg.wit_ltac; tactic_expr_entry = Pltac.tactic }
