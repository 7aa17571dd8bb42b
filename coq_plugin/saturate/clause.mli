(** A statement as a rule of saturation: premises, a conclusion, and when to instantiate it. *)

type source = private { tree : Outline.t; scope : int  (** the binders that it is under *) }

type pattern =
  | Slot of int  (** a variable, by the position of its binder *)
  | Node of Operator.t * pattern array * source
  | Fixed of source  (** it binds or applies a variable, so anything matches it *)

type mode = Present | Holds | Wanted

type sighting = { pattern : pattern; mode : mode; equals : pattern option }
(** A term to look for. With [equals], its class must have a member that fits that too. *)

type trigger = {
  first : sighting;
  head : Operator.t;
  others : sighting list;
  cost : float;
  strays : int;  (** the symbols of the clause that it does not look for *)
}
(** Together its sightings bind every variable that counts. *)

type t = private {
  statement : Premises.statement;
  sorts : int array;  (** by binder *)
  premises : pattern list;  (** less the classes of types, whose instances Coq finds *)
  conclusion : pattern;
  triggers : trigger list;
}

val of_statement : Environ.env -> Evd.evar_map -> Premises.statement -> t

val is_value : pattern -> bool
(** Whether it is made of constructors alone, as a numeral is. It then counts as one symbol. *)
