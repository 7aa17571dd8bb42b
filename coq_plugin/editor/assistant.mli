(** The Python side that [Suggest] and [synth] consult. For the user's own Coq it is a process that
    starts at the first call and ends with Coq. [tactician_store/synth] is the other end. *)

open Tactician_store_plugin

type advice = { script : string option; message : string; replacement : Offers.replacement option }

val consult : Wire.json -> (Wire.json -> Wire.json) -> advice
(** Sends a call, and answers the assistant's requests until it gives its advice. The assistant
    outlasts an interrupt, unless it has not yet taken up the call. *)

val warn_of_faults : unit -> unit
(** Shows what [Fault] has noted. *)
