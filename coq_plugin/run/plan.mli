(** Several tactics that the plugin has worked out and run, as a tree. The search takes them as one
    step. *)

type t = Step of string * (int * t) list | Open  (** a goal that is left to the search *)

val slack : float ref
(** The factor by which the running procedure stretches its limits on the clock. *)

val attempt : Runner.t -> int -> string -> int list option
(** The nodes that a tactic leaves, if it works quickly and each has one goal. *)

val closed_by : Runner.t -> int -> string list -> t option
(** With the first tactic that leaves nothing. *)

val open_goals : t -> int

val moves : t -> (string * int) option list
(** In the order of a script: each tactic with the number of goals that it leaves, or an open goal.
*)

val left : int -> t -> int list
(** The nodes of the open goals, given the node at which it starts. *)
