(** Going to places in a file, back or forth, while the file changes. What comes before a place or
    an edit is not read again, and stored proofs on the way are skipped. *)

type t

val start : Reader.t -> (Wire.json -> unit) -> t
(** Each skipped proof is given to the function as [{skipped, at, line}]: its position in what was
    known, and the byte and line of its statement. *)

val reader : t -> Reader.t
val skipping : t -> Skipping.t

val return : t -> Source.t -> at:int -> outside:bool -> unit
(** Takes the file's present text, and goes back to the last place that is at or before a byte and
    that no change has affected. With [outside], that place is in no proof. *)

val next_lemma : t -> skip_before:int -> Reader.lemma option
(** Reads up to the first tactic of the next proof that is not skipped, or else to the end of the
    file. Only proofs that end by the byte [skip_before] are skipped. *)

val pass_over : t -> Names.Id.t list option -> unit
(** As [Passing.pass_over]. *)

val retake : t -> int -> unit
(** Goes back to where the proof with its statement at a byte was passed over. *)

val goal_at : ?closed:(int * int) list -> t -> int * int -> (Evd.evar_map * Evar.t) option
(** The goal before the first tactic that starts in a span of bytes. If none does, the first goal
    open there, if any. The reader must not be past the span's start. With [closed], proofs on the
    way are deferred as in [Deferring.defer], and announced. *)

val record_deferred : t -> seconds:float -> unit
(** As [Deferring.record], with the nearest proof first. *)
