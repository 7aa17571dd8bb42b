(** Admitting opaque proofs on the way to a goal, to reach it sooner. Unlike a skipped proof, a
    deferred one may be broken. Its lemma has the type that the proof would give it. *)

type t
(** A proof that was deferred. *)

val defer : Reader.t -> before:int -> closed:(int * int) list -> t option
(** Admits the open proof, of which no tactic has run, if it ends in [Qed] by the byte [before] and
    has no other effect. [closed] holds the spans of the sections that end before that byte. In one
    of those, tactics that decide which variables the lemma takes are run, but not recorded or
    checked. *)

val announcement : t -> Wire.json
(** [{deferred, until, name, path}]: the bytes at which its statement starts and its proof ends. *)

val record : Reader.t -> t list -> seconds:float -> Wire.json list
(** Runs proofs in the order given until the time is up, and stays where the reader is. Gives the
    report of each that Coq accepts, and [{broken, line}] for each that it refuses. *)
