(** Time limits that hold against tactics which catch the first interruption. *)

type 'a outcome = Done of 'a | Failed of exn | Late

val within : float -> (unit -> 'a) -> 'a outcome
(** The user's interrupt passes through. *)

val within_words : float -> deadline:float -> (unit -> 'a) -> 'a outcome * float
(** A limit on the words that a function allocates, which a busy machine does not change. Also gives
    those that it has used. At the time [deadline] it is stopped whatever it has used. *)

val is_running : unit -> bool

val has_fired : unit -> bool
(** Whether the last limit was reached, even if the interruption was caught. *)

val apart : (float option -> 'a) -> 'a
(** Sets Coq's own [Timeout], which uses the same timer, aside. [f] gets its seconds left. *)
