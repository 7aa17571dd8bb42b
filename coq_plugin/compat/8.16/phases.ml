(* A sentence has one phase, so the part that acts on the parser is the same as the pure one. *)

let pure (expr : Vernacexpr.vernac_expr) = expr
let pure_part (expr : Vernacexpr.vernac_expr) = Some expr
let syntactic = pure
let syntactic_part = pure_part
let default_mode = Vernacinterp.get_default_proof_mode
