(** Runs tactics on kept proof states. A node is a list of goals that share existential variables,
    and so must be solved together. Most nodes have one goal. *)

type t

(** The given goals make node 0. A tactic fails if its result does not pass [is_guarded]. *)
val start : ?is_guarded:(Evd.evar_map -> bool) -> Proof.t -> Evar.t list -> t

(** Turns Coq's counter of evars past one, so that kept states stay valid after [Compat.restore]. *)
val skip_to : Evar.t -> unit

(** Makes a node of a goal that was met outside the search. *)
val adopt : t -> Evd.evar_map -> Evar.t -> int

(** [[number, key, shape, goals, size, hypotheses, has_evar]]. Nodes of equal [key] are solved by
    the same script. Nodes of equal [shape] differ only in the names of their hypotheses. *)
val summary : t -> int -> Wire.json

val goals : t -> int -> (Evd.evar_map * Environ.env * EConstr.t) list

(** A node's first goal. *)
val goal : t -> int -> Evd.evar_map * Environ.env * EConstr.t

(** Runs a tactic on a node's first goal. Gives [[goals made, nodes left]], or a string for why
    not: "failed", "late", or "invalid" for text that no goal can make work. It fails if it gives a
    goal up, or leaves an existential variable that no remaining goal mentions. *)
val attempt : t -> int -> seconds:float -> string -> Wire.json

(** The term with which one tactic closes node 0's goal, once the kernel has checked it. *)
val solution : t -> string -> (Evd.evar_map * Constr.t) option

(** The position of the last goal of node 0 that a tactic has been tried on. *)
val furthest : t -> int
