(** A file's bytes, and the text of the tactics in it. *)

type t

(** A byte-order mark becomes spaces, so offsets stay those of the file. *)
val read : string -> t

val of_text : string -> t
val text : t -> string

(** The line of a byte offset, from 1. *)
val line : t -> int -> int

(** The text in a span, without comments and with single spaces, and the names in it in order. *)
val excerpt : t -> int * int -> string * string list

(** The span of the next sentence after a byte, for where Coq's parser cannot give it. *)
val sentence_after : t -> int -> int * int
