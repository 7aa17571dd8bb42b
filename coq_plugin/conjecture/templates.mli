(** The shapes of stored equations, filled with a goal's functions. *)

type t

val parse : string -> t option
(** Both sides in prefix form, with blanks between the words. A variable is a number, and a function
    is its number, a slash and how many arguments it takes: ["0/1 1/2 0 1 2/2 0/1 0 0/1 1"] stands
    for [F (G a b) = H (F a) (F b)]. *)

val right_sides : t -> Expression.symbol list -> Expression.t -> Expression.t list
(** If a term has the shape of the left side, the well-typed ways to complete the right one. *)
