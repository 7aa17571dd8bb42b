(** Time limits that hold against tactics which catch the first interruption. *)

type 'a outcome = Done of 'a | Failed of exn | Late

val within : float -> (unit -> 'a) -> 'a outcome
(** The user's interrupt passes through. *)

val is_running : unit -> bool

val has_fired : unit -> bool
(** Whether the last limit was reached, even if the interruption was caught. *)

val apart : (float option -> 'a) -> 'a
(** Sets Coq's own [Timeout], which uses the same timer, aside. [f] gets its seconds left. *)
