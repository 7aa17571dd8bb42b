(** Reads a file sentence by sentence, as Coq's document manager would, and records its proofs. *)

type t

(** Coq's refusal of a sentence: its line and message. *)
exception Refused of int * string

(** What to report of each proof as it ends. *)
type detail =
  | Printed  (** its steps, with their terms as text *)
  | Features  (** its steps *)
  | Signatures  (** [{closed, as}]: its statement's byte, and its [Sections.signature] *)
  | Nothing

(** A proof that has been opened. *)
type lemma = private {
  name : Names.Id.t;
  names : Names.Id.t list;  (** with those of the statements that it shares its proof with *)
  form : Compat.form;
  path : string;
  statement : int;  (** byte at which the statement starts *)
  body : int;  (** byte after the statement and its [Proof] and [Proof Mode] sentences *)
  keyword : (int * int) option;  (** the span of the [Proof] sentence *)
}

(** [start detail file emit] gives each proof to [emit] as it ends. *)
val start : detail -> string -> (Wire.json -> unit) -> t

val source : t -> Source.t
val state : t -> Compat.state
val mode : t -> Compat.mode option

(** The byte after the last sentence that Coq accepted. *)
val offset : t -> int

(** The innermost. *)
val open_lemma : t -> lemma option

(** As [Compat.kind], but what is under [Fail] or [Succeed] is [Other]. *)
val kind_of : Compat.sentence -> Compat.kind

(** Whether it is a tactic, a bullet or a brace, and under no [Redirect] or the like. *)
val is_plain_step : Compat.sentence -> bool

(** {1 Reading on} *)

(** Reads up to the first tactic of the next proof, or else to the end of the file. *)
val next_lemma : t -> lemma option

(** Reads to the end of the file. *)
val finish : t -> unit

(** Reads the open proof up to the sentence that would end it. Gives its steps, oldest first, each
    with its parent's position. *)
val rehearse : t -> (Recorder.step * int) list

(** The goal before the first tactic that starts in a span of bytes. If none does, the first goal
    open there, if any. *)
val goal_at : t -> int * int -> (Evd.evar_map * Evar.t) option

(** The text of the tactic that made an open goal. *)
val maker : t -> Evd.evar_map -> Evar.t -> string option

val message : exn -> string

(** {1 Reading other text} *)

(** A reader of some text, from where this one stands. It reports nothing. *)
val branch : t -> string -> t

(** Reads every sentence, after showing each to [vet]. *)
val read_all : ?vet:(Compat.sentence -> unit) -> t -> unit

(** The sentences of a branch that were not undone, each with the state and the mode after it. *)
val history : t -> (Compat.sentence * Compat.state * Compat.mode option) list

(** Takes the state that a branch has reached. *)
val adopt : t -> t -> unit

(** Runs some sentences as if they stood here. *)
val insert : t -> string -> unit

val map_state : t -> (Compat.state -> Compat.state) -> unit

(** {1 Moving about} *)

(** Goes on reading at a byte. *)
val seek : t -> int -> unit

type position

val position : t -> position
val return_to : t -> position -> unit
