(** What went wrong in Coq, in a form that does not change with Coq's version. *)

type t = {
  kind : Error_kind.t;
  name : string option;  (** the name or file that it is about *)
  span : (int * int) option;  (** the bytes that Coq points at, in the text that was run *)
  text : string;  (** for people *)
}

val message : exn -> string

val of_exn : ?span:int * int -> exn -> t
(** It prints terms, so Coq must be in the state in which the exception was raised. *)

val of_message : string -> t
(** For a message of Coq's whose exception is not at hand. *)

val own : ?kind:Error_kind.t -> string -> t
(** For a message of ours. *)

val span_within : int * int -> Exninfo.info -> (int * int) option
(** An exception's location, if it starts within these bytes. Ltac's may be in another file. *)

val to_json : t -> Wire.json
