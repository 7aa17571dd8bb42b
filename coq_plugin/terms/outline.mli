(** A term as a first-order tree of bounded size: all that features and matching need. *)

type symbol = private {
  reference : Names.GlobRef.t;
  name : string;  (** the kernel's canonical name, which has no sections; empty if it has none *)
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

val hash : string -> int
(** Hashes that are the same on every machine and under every OCaml. *)

val mix : int -> int -> int

val forall : int
(** Heads of [Syntax]. A product whose variable does not occur is an [arrow]. *)

val arrow : int

val limit : int
(** A tree stops at this many nodes, or 2,000 levels. One that was cut has a greater [size]. *)

val of_term : Evd.evar_map -> EConstr.t -> t

val of_hypothesis : Evd.evar_map -> EConstr.named_declaration -> t
(** A hypothesis's type, with its value if it has one. *)

module Table : Hashtbl.S with type key = int
(** Keyed by hashes. *)

val symbol : Names.GlobRef.t -> symbol
val label_of : Names.GlobRef.t -> int
val implicit_arguments : symbol -> bool array
val is_implicit : t -> int -> bool

val explicit : t -> t list
(** The arguments that are not implicit. *)

val fold_closed : ('a -> t -> 'a) -> 'a -> t -> 'a
(** Over a tree and its explicit parts that are under no binder, outer ones first. *)

val is_product : t -> bool

val conclusion : t -> t
(** What is left under all leading products. *)

val key : t -> int option
(** A hash of the head, unless it is a bound or existential variable. *)

val refresh : unit -> unit
(** To be called when implicit arguments may have changed, as they do when a section ends. *)

val forget_own : unit -> unit
(** After an edit, a name of the file being read may stand for something else. *)
