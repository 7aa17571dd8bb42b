(** The pipe to Python. A request is one line of JSON, and so is a reply. *)

type json =
  | Null
  | Bool of bool
  | Int of int
  | Float of float
  | String of string
  | Hex of int array  (** as little-endian 32-bit words *)
  | List of json list
  | Object of (string * json) list

type t

val over : Unix.file_descr -> Unix.file_descr -> t
(** From the descriptors of requests and of replies. *)

val close : t -> unit

val take_over : unit -> t
(** Takes standard input and output for the pipe, so that nothing Coq prints can disturb it. *)

val receive : t -> json
(** Raises [End_of_file]. *)

val send : t -> json -> unit
val list : ('a -> json) -> 'a list -> json

val echo : t -> string -> unit
(** Sends a line of plain text, and reads past everything until that comes back. *)
