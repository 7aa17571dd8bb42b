(** A file's bytes, and the text of the tactics in it. *)

type t

val of_text : string -> t
(** A byte-order mark becomes spaces, so offsets stay those of the file. *)

val text : t -> string

val line : t -> int -> int
(** The line of a byte offset, from 1. *)

val tokens : t -> int * int -> (string * Loc.t) list
(** The words in small letters, the strings and the other single bytes of a span, less its comments.
    A string's text is left empty. *)

val excerpt : t -> int * int -> string * string list
(** The text in a span, without comments and with single spaces, and the names in it in order. *)

val sentence_after : t -> int -> int * int
(** The span of the next sentence after a byte, for where Coq's parser cannot give it. *)

val unix_text : t -> int * int -> string
(** The text of a span, less carriage returns. *)

val unix_stop : t -> start:int -> length:int -> int option
(** The end of the span whose [unix_text] has this length, if the source is long enough. *)
