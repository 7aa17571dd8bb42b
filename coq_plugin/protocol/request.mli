(** Requests with named, typed fields, and replies whose parts have names. Each is defined once, and
    Python checks at the start that its own definitions in [coq/protocol.py] agree. *)

type 'a fields
(** How to read some fields of a request. *)

type 'a kind
(** A field's type. *)

val int : int kind
val float : float kind
val bool : bool kind
val string : string kind
val list : 'a kind -> 'a list kind
val optional : 'a kind -> 'a option kind

val record : 'a fields -> 'a kind
(** An object with fields of its own. *)

val field : string -> 'a kind -> 'a fields
val no_fields : unit fields
val ( let+ ) : 'a fields -> ('a -> 'b) -> 'b fields
val ( and+ ) : 'a fields -> 'b fields -> ('a * 'b) fields

type 'state handler
(** Answers requests of one name, given some state. *)

val handler : string -> ('state -> Wire.json) fields -> 'state handler

val within : ('outer -> 'inner) -> 'inner handler -> 'outer handler
(** The same handler, for a state from which its own can be had. *)

val inside : ('outer -> 'inner) fields -> 'inner handler -> 'outer handler
(** As [within], where more fields of the request say which state is meant. *)

val name : Wire.json -> string

val answer : 'state handler list -> 'state -> Wire.json -> Wire.json
(** Also answers [hello], with every request's fields and every row's columns. Raises
    [Invalid_argument] on a request that fits no handler. *)

val row : string -> (string * ('a -> Wire.json)) list -> 'a -> Wire.json
(** [row name columns] writes a value as a list. Frequent replies are rows, so that the names of
    their columns are sent only once. *)

val declare : string -> string list -> unit
(** Has [hello] state a list of names, which Python must have in the same order. *)
