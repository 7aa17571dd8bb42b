(** What a goal says, whatever has been introduced, reverted, renamed, reordered or left unused. *)

val of_goal : Evd.evar_map * Environ.env * EConstr.t -> int
(** A hash. Goals with the same one follow from each other by [intros] and [revert]. *)

val is_introduced : Evd.evar_map * Environ.env * EConstr.t -> bool
(** Whether [intros] has nothing to do. *)
