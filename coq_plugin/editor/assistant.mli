(** The Python process that the user's own Coq consults. It starts at the first call and ends with
    Coq. [tactician_store/serve/editor] is the other end. *)

open Tactician_store_plugin

type advice = { script : string option; message : string }

val consult : Wire.json -> (Wire.json -> Wire.json) -> advice
(** Sends a call, and answers the assistant's requests until it gives its advice. An interrupt ends
    the assistant, and the next call starts another. *)

val warn_of_faults : unit -> unit
(** Shows what [Fault] has noted. *)
