(** What is to stand in place of each tactic that calls [synth] in the running sentence.

    It rides in the evar map, so a call that Ltac takes back leaves nothing. *)

open Tactician_store_plugin

type replacement = { text : string; takes_period : bool }

val enter : Compat.leaf -> Evd.evar_map -> Evd.evar_map
(** A tactic of the sentence starts to run. *)

val describe : Evd.evar_map -> Wire.json
(** The running tactic, with the scripts that [synth] has found for its goals so far. It is null
    outside an Ltac1 sentence. *)

val add : script:string -> replacement option -> Evd.evar_map -> Evd.evar_map
(** The replacement covers this script and the earlier ones. *)

val make : Evd.evar_map -> Evd.evar_map
(** The sentence has ended. Offers each replacement as a quick fix, where Coq has those. *)
