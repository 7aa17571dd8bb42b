(** The proofs that the user's own Coq has run since the plugin was loaded. No file holds them. *)

open Tactician_store_plugin

(** The keys of the proofs that stand in Coq's environment now, oldest first. *)
val proofs : unit -> int list

(** A proof, in the form in which [Reader] reports one. *)
val proof : int -> Wire.json

(** The text of the tactic that made an open goal. *)
val maker : Evd.evar_map -> Evar.t -> string option
