(** A term as a first-order tree of bounded size: all that features and matching need. *)

type symbol = private {
  reference : Names.GlobRef.t;
  label : int;  (** hash of the last part of its name *)
  qualified : int;  (** hash of the last two parts *)
  identity : int;  (** hash of the whole canonical name *)
  mutable implicit : bool array;
  mutable checked : int;
}

type head =
  | Global of symbol
  | Variable of Names.Id.t
  | Bound of int * int  (** de Bruijn index, and hash of the binder's name *)
  | Existential
  | Syntax of int  (** hash of a keyword, sort or literal *)

type t = private {
  head : head;
  args : t array;
  digest : int;  (** equal for terms that are equal up to the names of bound variables *)
  size : int;
  has_evar : bool;
  mutable term : EConstr.t;
}

(** Hashes that are the same on every machine and under every OCaml. *)
val hash : string -> int

val mix : int -> int -> int

(** Heads of [Syntax]. A product whose variable does not occur is an [arrow]. *)
val forall : int

val arrow : int

(** A tree stops at this many nodes, or 2,000 levels. One that was cut has a greater [size]. *)
val limit : int

val of_term : Evd.evar_map -> EConstr.t -> t

(** A hypothesis's type, with its value if it has one. *)
val of_hypothesis : Evd.evar_map -> EConstr.named_declaration -> t

val label_of : Names.GlobRef.t -> int
val is_implicit : t -> int -> bool

(** The arguments that are not implicit. *)
val explicit : t -> t list

val is_product : t -> bool

(** What is left under all leading products. *)
val conclusion : t -> t

(** A hash of the head, unless it is a bound or existential variable. *)
val key : t -> int option

(** To be called when implicit arguments may have changed, as they do when a section ends. *)
val refresh : unit -> unit
