(** What a file has defined so far, so that two versions of it can be compared. *)

type t

val empty : t

val add : t -> line:int -> text:string -> Names.Id.t list -> t
(** Notes the names that a sentence has just defined, or begun to define. *)

val before_end : t -> line:int -> t
(** To be called before a section or a module ends, which changes or hides what it holds. *)

val to_json : t -> Wire.json
(** Oldest first. Each has its type as it is now, and as it was within a section that has ended. *)

val digests : t -> Wire.json
(** [[name, type, value]] for each. A digest stays the same for as long as its term means the same.
*)
