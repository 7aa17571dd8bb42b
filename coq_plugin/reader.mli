(** Reads a file sentence by sentence, as Coq's document manager would, and records its proofs. *)

type t

(** Coq's refusal of a sentence: its line and message. *)
exception Refused of int * string

(** A proof that has just been opened. *)
type lemma = private {
  name : Names.Id.t;
  path : string;
  statement : int;  (** byte at which the statement starts *)
  body : int;  (** byte after the statement and its [Proof] sentence *)
  has_keyword : bool;  (** whether there is a [Proof] sentence *)
}

(** [start ~printed file emit] gives each proof to [emit] as it ends. *)
val start : printed:bool -> string -> (Wire.json -> unit) -> t

val source : t -> Source.t
val state : t -> Compat.state
val mode : t -> Compat.mode option

(** Reads up to the first tactic of the next proof, or else to the end of the file. *)
val next_lemma : t -> lemma option

(** Reads to the end of the file. *)
val finish : t -> unit

(** Reads the open proof up to the sentence that would end it. Gives its steps, oldest first, each
    with its parent's position. *)
val rehearse : t -> (Recorder.step * int) list

(** Admits the open proof, and goes on reading at the given byte. *)
val admit : t -> int -> unit

(** The goal before the first tactic that starts in a span of bytes. If none does, the first goal
    open there, if any. *)
val goal_at : t -> int * int -> (Evd.evar_map * Evar.t) option

(** The text of the tactic that made an open goal. *)
val maker : t -> Evd.evar_map -> Evar.t -> string option

val message : exn -> string
