(** The requests that run a proof's text one sentence at a time. *)

type t

val start : Reader.t -> t * Wire.json
(** Also gives the first state. *)

val stepper : t -> Stepper.t
val handlers : t Request.handler list

val look : Describe.table -> Gaps.t -> int -> Wire.json
(** Describes the goal at a position. *)
