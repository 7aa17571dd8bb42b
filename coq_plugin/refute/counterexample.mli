(** Values that make a goal false. *)

val find : seconds:float -> Evd.evar_map * Environ.env * EConstr.t -> (string * string) list option
(** A value for each variable of the context and of the statement. With those, the kernel has
    accepted a proof of every hypothesis, a section's too, and one of the conclusion's negation. *)
