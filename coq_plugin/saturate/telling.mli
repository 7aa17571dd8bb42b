(** What [Narration] writes with: running tactics at a node, and the text of terms and lemmas there.
*)

type t = {
  runner : Runner.t;
  store : Ground.store;
  ssreflect : bool;
  deadline : float;
  deciders : string list;
  mutable doubts : Derivation.doubts;  (** what may be to blame for the open goals *)
}

val first : t -> int -> string list -> (int list -> Plan.t list option) -> Plan.t option
(** With the first tactic that works and whose goals the function has plans for. *)

val one : t -> int -> string list -> (int -> Plan.t) -> Plan.t option
(** With the first that leaves one goal. *)

val closed : t -> int -> string list -> Plan.t option
val env_at : t -> int -> Environ.env
val claim_at : t -> int -> Ground.t
val text : t -> int -> Ground.t -> string

val enclosed : string -> string
(** Fit to be an argument. *)

val name_binders : t -> int -> Derivation.binder list -> string
(** Gives hypotheses names that are free at a node, and lists all the binders' names. *)

val spellings : t -> int -> string -> implicit:bool list -> Derivation.argument list -> string list
(** A statement alone, with its arguments as a person would give them, and with all of them. *)

val of_lemma : t -> int -> Names.GlobRef.t -> Derivation.argument list -> string list
