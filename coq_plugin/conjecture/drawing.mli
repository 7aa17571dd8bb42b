(** Values of a computed type, drawn at random. *)

val draw : seed:int -> size:int -> Value.t -> Value.t
(** Constructors nest about [size] deep, and the data inside them is smaller. A type is [nat]. A
    function gives each argument a value at random, and a test of two arguments is as often an order
    or equality. A field that is a proof decides which constructor it is, as in a decision. *)

val examples : seed:int -> Value.t -> Value.t list
(** A few, or none if the type has no values that can be drawn. *)
