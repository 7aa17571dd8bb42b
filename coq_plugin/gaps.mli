(** What a begun proof leaves to be done. *)

(** A goal, in the proof and the state that hold it. *)
type t = { state : Compat.state; proof : Proof.t; goal : Evar.t }

(** Runs the begun proof's text from the start of the open proof, and leaves the reader there.
    Gives the gaps in order, and [{admits, open}] to say where they are: first [[start, stop, count]]
    for each sentence that gives goals up, then the number of goals left in focus and in each bullet
    or brace around it. *)
val find : Reader.t -> string -> t array * Wire.json
