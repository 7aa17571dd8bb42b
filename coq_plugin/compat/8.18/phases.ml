open Vernacexpr

let pure expr = VernacSynPure expr
let pure_part = function VernacSynPure expr -> Some expr | VernacSynterp _ -> None
let syntactic expr = VernacSynterp expr
let syntactic_part = function VernacSynterp expr -> Some expr | VernacSynPure _ -> None
let default_mode = Synterp.get_default_proof_mode
