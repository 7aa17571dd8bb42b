(** Values that make a goal false. *)

type values = (string * string) list

val find : effort:float -> seconds:float -> Evd.evar_map * Environ.env * EConstr.t -> values option
(** A value for each variable of the context and of the statement. With those, the kernel has
    accepted a proof of every hypothesis, a section's too, and one of the conclusion's negation.

    It does as much work as an idle core does in [effort] seconds, so that the result does not
    depend on the load. Only [seconds] is a limit on time. *)

val of_admitted : effort:float -> seconds:float -> Names.Constant.t -> values option
(** For the statement of an axiom or an admitted lemma. [None] for any other constant. *)
