(** Runs tactics on kept proof states. A node is a list of goals that share existential variables,
    and so must be solved together. Most nodes have one goal. *)

type t

val start : ?is_guarded:(Evd.evar_map -> bool) -> Proof.t -> Evar.t list -> t
(** The given goals make node 0. A tactic fails if its result does not pass [is_guarded]. *)

val branch : t -> int -> t
(** A runner whose node 0 is a node of another. They share what is barred. *)

val skip_to : Evar.t -> unit
(** Turns Coq's counter of evars past one, so that kept states stay valid after [Compat.restore]. *)

val barred : t -> Barred.t
(** A tactic fails if it names one of these in the proof's term. *)

val set_choosy : t -> bool -> unit
(** Whether a tactic fails if it has [blemishes]. *)

val blemishes : t -> int -> string -> Blemishes.t list
(** Of a tactic that runs on a node's first goal. *)

val adopt : t -> Evd.evar_map -> Evar.t -> int
(** Makes a node of a goal that was met outside the search. *)

type summary = {
  number : int;
  key : int;
  shape : int;
  goals : int;
  size : int;
  hypotheses : int;
  has_evar : bool;
  outlook : Outlook.t;  (** of its first goal *)
}
(** Nodes of equal [key] are solved by the same script. Nodes of equal [shape] differ only in the
    names of their hypotheses. *)

val summary : t -> int -> summary

val key : Evd.evar_map -> Evar.t list -> int
(** That of a node of these goals. *)

val goals : t -> int -> (Evd.evar_map * Environ.env * EConstr.t) list

val goal : t -> int -> Evd.evar_map * Environ.env * EConstr.t
(** A node's first goal. *)

val attempt : t -> int -> seconds:float -> string -> (int * summary list, string) result
(** Runs a tactic on a node's first goal. Gives the number of goals made and the nodes left, or why
    not: "failed", "late", or "invalid" for text that no goal can make work. It fails if it gives a
    goal up, or leaves an existential variable that no remaining goal mentions. *)

val solution : t -> string -> (Evd.evar_map * Constr.t) option
(** The term with which one tactic closes node 0's goal, once the kernel has checked it. *)

val furthest : t -> int
(** The position of the last goal of node 0 that a tactic has been tried on. *)
