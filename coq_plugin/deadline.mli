(** Time limits that hold against tactics which catch the first interruption. *)

type 'a outcome = Done of 'a | Failed of exn | Late

val within : float -> (unit -> 'a) -> 'a outcome
