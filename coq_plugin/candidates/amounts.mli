(** How the sources of proposals cut their lists short and turn what they see into measurements. *)

val first : int -> 'a list -> 'a list
(** At most so many items, from the front. *)

val flag : bool -> float
(** One or zero. *)

val scaled : int -> float
(** A count on a logarithmic scale, on which zero stays zero. *)
