(** From a derivation to tactics. Each is run as it is chosen: of several ways to write a step, the
    plainest that leaves the expected goals is taken. A goal at which none does is left open. *)

val tell :
  Runner.t ->
  int ->
  Ground.store ->
  ssreflect:bool ->
  seconds:float ->
  Derivation.t ->
  Plan.t * Derivation.doubts
(** With what may be to blame for the open goals. *)
