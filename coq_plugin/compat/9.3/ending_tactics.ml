open Ltac_plugin

let map_ending (f : Tacexpr.raw_tactic_expr -> Tacexpr.raw_tactic_expr) ending =
  match ending with
  | Gentactic.Raw (tag, tactic) -> (
      match Gentactic.equal tag Tacarg.wit_ltac with
      | Some Refl -> Gentactic.of_raw Tacarg.wit_ltac (f tactic)
      | None -> ending)
