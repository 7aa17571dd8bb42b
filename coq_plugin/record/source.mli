(** A file's bytes, and the text of the tactics in it. *)

type t

val read : string -> t
(** A byte-order mark becomes spaces, so offsets stay those of the file. *)

val of_text : string -> t
val text : t -> string

val line : t -> int -> int
(** The line of a byte offset, from 1. *)

val excerpt : t -> int * int -> string * string list
(** The text in a span, without comments and with single spaces, and the names in it in order. *)

val sentence_after : t -> int -> int * int
(** The span of the next sentence after a byte, for where Coq's parser cannot give it. *)
