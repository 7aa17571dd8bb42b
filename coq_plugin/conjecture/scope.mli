(** The variables that conjectures may use, each with a random value in every numbered sample. A
    value depends only on its variable's name and type, so two scopes agree on those that they
    share. *)

type t

val create : Environ.env -> Evd.evar_map -> t
val env : t -> Environ.env
val sigma : t -> Evd.evar_map

val declare : t -> Names.Id.t -> EConstr.t -> unit
(** Adds a variable of a type, unless it is there. *)

val is_fixed : Names.Id.t -> bool
(** Whether it is a section's, so that no conjecture is general in it. *)

val sample : t -> int -> int option
(** The samples, in order, that satisfy the section's hypotheses. [None] past the last. *)

val size : int -> int
(** About how deep a sample's values are. *)

val compute :
  t -> ?given:Value.t Names.Id.Map.t ref -> ?fuel:int -> int -> (unit -> 'a) -> 'a option
(** Runs code in a sample, where some variables may be [given] other values. [None] if it takes too
    long. *)

val truth : int -> Value.t -> Truth.t
(** Of a proposition, within [compute] on that sample. *)
