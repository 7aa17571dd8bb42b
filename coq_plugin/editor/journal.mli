(** The proofs that the user's own Coq has run since the plugin was loaded. No file holds them. *)

open Tactician_store_plugin

val note : Compat.leaf -> Proofview.Goal.t -> Evd.evar_map -> Evd.evar_map
(** A tactic is about to run on a goal. *)

val keep : Names.Id.t -> has_goals:bool -> Evd.evar_map -> unit
(** A sentence of the named proof has ended. *)

val proofs : unit -> int list
(** The keys of the proofs that stand in Coq's environment now, oldest first. *)

val proof : int -> Wire.json
(** A proof, in the form in which [Reader] reports one. *)

val maker : Evd.evar_map -> Evar.t -> string option
(** The text of the tactic that made an open goal. *)
