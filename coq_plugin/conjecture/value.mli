(** Running Coq's programs as OCaml closures. A test of a conjecture then takes microseconds, where
    Coq's own reduction takes a thousand times as long. No proof rests on what is computed here. *)

type t =
  | Data of int * t array  (** a constructor's number, from 1, and its fields *)
  | Function of (t -> t)
  | Inductive of Names.inductive * t list  (** a type or proposition; its last argument is first *)
  | Product of t * (t -> t)
  | Sort of bool  (** whether it is [Prop] *)
  | Unknown  (** a proof, an axiom or a primitive value, or what depends on one *)

type code = t list -> t
(** It takes the values of the bound variables, innermost first. *)

val compile : Evd.evar_map -> EConstr.t -> code
val apply : t -> t -> t

val run : fuel:int -> (Names.Id.t -> t) -> (unit -> 'a) -> 'a option
(** [run ~fuel variable f] lets [f] run code, in which [variable] gives each hypothesis its value.
    It is [None] after so many recursive calls. *)

val spend : unit -> unit
(** Counts as one recursive call. *)

val meter : unit -> unit -> int
(** Makes a function that gives the calls of all runs since then. *)

val hash : t -> int
(** Equal data have equal hashes. All that is not data has the same. *)

val remembered : unit -> int -> (unit -> 'a) -> 'a
(** Makes a cache, which is emptied whenever the global environment has changed. *)
