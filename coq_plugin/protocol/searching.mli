(** Answers a search's requests. [tactician_store/coq/runner.py] is the other end. *)

type t

val start : strict:bool -> Premises.t Lazy.t -> Compat.state -> Proof.t -> Evar.t list -> t
(** A search for some goals of the proof that is open in a state. [strict] is as in [Guard]. *)

val branch : t -> int -> t
(** A search whose root is a node of another. *)

val opening : t -> (string * Wire.json) list
(** [{root, mangling}]: node 0, and how Coq makes up names under [Mangle Names]. *)

val runner : t -> Runner.t

val allowed : t -> Names.Id.Set.t option
(** The section variables that a proof may use, if it may not use all. *)

val handlers : t Request.handler list

val summary : Runner.t -> int -> Wire.json
(** A node, as a row. *)

val describe :
  ?trees:bool ->
  Describe.table ->
  Evd.evar_map * Environ.env * EConstr.t ->
  (string * Wire.json) list
(** A goal's state and terms. *)
