(** Small closed values of a type, drawn at random. *)

val draw :
  Random.State.t -> Environ.env -> Evd.evar_map -> size:int -> EConstr.t -> EConstr.t option
(** Constructors nest about [size] deep. A type is [nat], and a proposition [True] or [False]. A
    function is constant, the identity, or one of a few from the prelude. None if the draw meets a
    type with indices, an abstract one, or a field that is a proof. *)
