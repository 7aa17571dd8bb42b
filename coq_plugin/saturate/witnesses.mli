(** What an existential statement says about where to look for its witness. *)

type t = {
  sort : int;
  known : Clause.t list;
      (** each matches one of its atoms, with the witness as its first variable *)
  given : EConstr.t list;  (** the terms that it says the witness equals *)
  present : EConstr.t list;  (** the largest calls in it that do not depend on a witness *)
}

val of_claim : Environ.env -> Evd.evar_map -> EConstr.t -> t
