(** What a begun proof leaves to be done. *)

type t = { state : Compat.state; proof : Proof.t; goals : Evar.t list }
(** Goals to search for, in the proof and the state that hold them. *)

val own_proof : around:int -> Compat.state -> Proof.t
(** The proof that has so many others around it, whatever has been nested in it since. *)

val find : Reader.t -> string -> t * Wire.json
(** Runs the begun proof's text from the start of the open proof, and leaves the reader there. Gives
    the goals in order, and where they are, with bytes counted in that text:
    - [admits]: [{start, stop, goals, levels, ltac2}] for each sentence that gives goals up.
    - [open]: the number of goals left in focus, then in each bullet or brace around it.
    - [levels]: the spans of those bullets and braces, outermost first.
    - [shelved]: the number of goals on the shelf that no other goal will settle.
    - [groups]: the positions of the goals, together where they share existential variables.
    - [commands]: the number of sentences that are no tactics, bullets or braces.
    - [ltac2]: whether the text ends in Ltac2. *)
