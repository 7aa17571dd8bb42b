(** Checks a record: each step's text, run again at its own goal, must leave the goals of the steps
    that are recorded as its children. *)

val read_all : Reader.t -> Wire.json
(** Reads the rest of a file. Gives how many [steps] its finished proofs have, and the [faults]
    among them, each as its line, its text and its kind. *)
