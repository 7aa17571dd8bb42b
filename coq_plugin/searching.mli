(** Answers a search's requests. [tactician_store/coq/runner.py] is the other end. *)

type t

(** A search for some goals of a proof. [section] holds the section variables that [Proof using]
    allows, if the proof has one. *)
val start : ?section:Names.Id.Set.t -> Premises.t Lazy.t -> Proof.t -> Evar.t list -> t

val runner : t -> Runner.t

(** Raises [Invalid_argument] on a request that it does not know. *)
val answer : t -> string list -> Wire.json

(** The reply for a script that Coq accepted or refused. *)
val verdict : (Wire.json, string) result -> Wire.json

(** A goal's state and terms. *)
val describe : Describe.table -> Evd.evar_map * Environ.env * EConstr.t -> (string * Wire.json) list
