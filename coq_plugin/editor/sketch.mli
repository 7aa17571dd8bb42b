(** The holes of the proof that the user is writing. *)

open Tactician_store_plugin

val note : Compat.leaf -> Evar.t -> Evd.evar_map -> Evd.evar_map
(** A tactic is about to run on a goal. *)

val holes : Proof.t -> Evar.t list * Evar.t list
(** The goals that were given up, in the order of the text, and those that are still open. *)
