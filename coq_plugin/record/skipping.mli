(** Taking an opaque proof as read, where the store shows that Coq accepted the very same text in
    the very same context. The lemma becomes an axiom with the type that the proof would give it. *)

type stored = {
  context : string;  (** as in [Reader.attempt], in hexadecimal *)
  length : int;  (** of its text, from the end of the statement through the ending *)
  digest : string;  (** the MD5 of that text, in hexadecimal *)
  variables : string list;  (** the section variables and definitions that it takes *)
}

type t

val create : unit -> t
val know : t -> stored list -> unit

val skip : t -> Reader.t -> Reader.position -> before:int -> int option
(** [skip skipping reader stated ~before] skips the open proof if it is known and ends by the byte
    [before], and gives its position in what was known. [stated] is just after its statement. *)

val forget : t -> from:int -> unit
(** Forgets the skipped proofs whose statements start at or after a byte. *)

val restate : t -> Names.Id.t -> unit
(** Forgets the skipped proof of a lemma that is being stated again. *)

val through : t -> Names.GlobRef.t list -> Names.GlobRef.t list option
(** Some assumptions, with each skipped lemma replaced by what its own proof rests on. Those proofs
    are run now. [None] if a functor has copied one, so that this cannot be told. *)
