(** Reads a file sentence by sentence, as Coq's document manager would, and records its proofs. *)

type t

exception Refused of int * Error_info.t
(** Coq's refusal of a sentence, with its line. *)

(** What to report of each proof as it ends. *)
type detail =
  | Printed  (** its steps, with their terms as text *)
  | Features  (** its steps *)
  | Signatures
      (** [{closed, as}]: its statement's byte, and its [Sections.signature]. Each warning is
          reported too, as [{warning, after}], with the byte after the sentence before. *)
  | Nothing

type lemma = private {
  name : Names.Id.t;
  names : Names.Id.t list;  (** with those of the statements that it shares its proof with *)
  form : Compat.form;
  path : string;
  statement : int;  (** byte at which the statement starts *)
  body : int;  (** byte after the statement and its [Proof] and [Proof Mode] sentences *)
  keyword : (int * int) option;  (** the span of the [Proof] sentence *)
}
(** A proof that has been opened. *)

type outside
(** The state of Coq apart from what the tactics of a proof have declared. *)

type attempt = private {
  lemma : lemma;
  mode : Compat.mode;
  steps : Recorder.step list;  (** newest first *)
  stated : int;  (** the byte after the statement *)
  at_body : Compat.state * Compat.mode;
  context : Digest.t;
      (** of the statement and all that it can depend on: the file's setting, the sentences before
          it, and of each plain, opaque proof among those only the variables that it takes *)
  is_plain : bool;  (** whether it makes one monomorphic constant, and so far has no other effect *)
  outside : outside;
}
(** A proof that is being read. *)

val start :
  detail ->
  setting:string ->
  trusted:bool ->
  ?patience:float ->
  Source.t ->
  (Wire.json -> unit) ->
  t
(** Each proof is given to the function as it ends. [setting] stands for all that decides what the
    file means, besides its text. A [trusted] file is known to compile. A tactic that takes more
    seconds than [patience] is refused. *)

val open_attempt : t -> attempt option

val depth : t -> int
(** How many proofs are open. *)

val source : t -> Source.t
val state : t -> Compat.state
val definitions : t -> Definitions.t
val mode : t -> Compat.mode option

val offset : t -> int
(** The byte after the last sentence that Coq accepted. *)

val open_lemma : t -> lemma option
(** The innermost. *)

val kind_of : Compat.sentence -> Compat.kind
(** As [Compat.kind], but what is under [Fail] or [Succeed] is [Other]. *)

val is_plain_step : Compat.sentence -> bool
(** Whether it is a tactic, a bullet or a brace, and under no [Redirect] or the like. *)

(** {1 Reading on} *)

val peek : t -> Compat.sentence option

val run : t -> Compat.sentence -> unit
(** Of the sentence that [peek] gave. *)

val attempt : t -> Compat.sentence -> unit
(** Runs a sentence, and stays where it is. The caller restores Coq's state. *)

val read_to_ending : t -> unit
(** Reads the open proof up to the sentence that would end it. *)

val finish : t -> unit
(** Reads to the end of the file. *)

val rehearse : t -> (Recorder.step * int) list
(** Reads the open proof up to the sentence that would end it. Gives its steps, oldest first, each
    with its parent's position. *)

val maker : t -> Evd.evar_map -> Evar.t -> string option
(** The text of the tactic that made an open goal. *)

(** {1 Reading other text} *)

val branch : t -> string -> t
(** A reader of some text, from where this one stands. It reports nothing. *)

val read_all : ?vet:(Compat.sentence -> unit) -> t -> unit
(** Reads every sentence, after showing each to [vet]. *)

val history : t -> (Compat.sentence * Compat.state * Compat.mode option) list
(** The sentences of a branch that were not undone, each with the state and the mode after it. *)

val adopt : t -> t -> unit
(** Takes the state that a branch has reached. *)

val insert : t -> string -> unit
(** Runs sentences that give the open proof up, as if they stood here. *)

val map_state : t -> (Compat.state -> Compat.state) -> unit

(** {1 Moving about} *)

val seek : t -> int -> unit
(** Goes on reading at a byte. *)

type position

val position : t -> position
val return_to : t -> position -> unit
val branch_at : position -> string -> t

val copy_at : t -> position -> (Wire.json -> unit) -> t
(** Another reader of the file, which reports to the function. The caller restores Coq's state. *)

val hasty : t -> t
(** A copy that records nothing, and reads the file as a trusted one. *)

val replace_source : t -> Source.t -> bool
(** To be followed by [return_to]. False if only the start will do, since the new text goes back to
    states that were not kept. *)
