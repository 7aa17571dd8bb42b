(** Runs the procedures that take many steps at once. *)

type settings = {
  favoured : string list;  (** last names of lemmas that like goals used *)
  closers : string list;  (** tactics with which the file often closes a goal *)
  ssreflect : bool;
  seconds : float;
  slack : float;  (** stretches each limit on the clock, but not the work that saturation counts *)
}

val run : Runner.t -> Premises.t -> int -> settings -> string -> Plan.t * bool
(** "saturation", "cases" or "safe steps", on a node. Also says whether more time might help. *)
