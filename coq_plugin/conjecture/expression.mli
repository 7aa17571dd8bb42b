(** Terms as first-order trees over data. A symbol is a function together with those of its
    arguments that are no data: types, functions, instances and proofs. *)

type sort = private { key : int; typ : EConstr.t; is_prop : bool }

type role =
  | Constructor
  | Defined  (** a constant with a body *)
  | Equality  (** [eq] or [iff] *)
  | Connective
  | Other  (** such as an inductive predicate, or a variable that is a function *)
  | Opaque  (** a [match], a quantifier or the like, taken whole *)

type symbol = private {
  id : int;
  head : Names.GlobRef.t option;
  role : role;
  template : EConstr.t;  (** whose bound variables are the inputs, the last one innermost *)
  inputs : sort list;
  names : Names.Name.t list;  (** of the inputs, in the function's own type *)
  output : sort;
  code : Value.code;
}

type t = private { node : node; sort : sort; digest : int; size : int }
and node = Variable of Names.Id.t | Applied of symbol * t list

val read : Scope.t -> EConstr.t -> t
val term : t -> EConstr.t
val apply : symbol -> t list -> t
val equal : t -> t -> bool

val is_data : Scope.t -> EConstr.t -> bool
(** Whether a type is one of data, or is [Prop]. *)

val sort_of : Scope.t -> EConstr.t -> sort
(** For a type. *)

val variable : Scope.t -> sort -> int -> t
(** The variables of a sort are numbered from 0, and none is a goal's. *)

val fresh : Scope.t -> sort -> t list -> t
(** The first of those that none of some terms has. *)

val equation : Scope.t -> t -> t -> t
(** With [iff], for two propositions. *)

val sides : t -> (symbol * t * t) option
(** Of a relation between two terms of one sort. *)

val parts : t -> t list
(** All its subterms, each as often as it occurs, outer and left ones first. *)

val distinct : t list -> t list
val variables : t list -> t list
val symbols : t list -> symbol list
val is_variable : t -> bool
val has_role : role -> t -> bool
val occurs : t -> t -> bool

val replace : (t -> t option) -> t -> t
(** Replaces the outermost subterms for which the function has a term, from left to right. *)

type bindings = (t * t) list

val fit : is_free:(t -> bool) -> bindings -> t -> t -> bindings option
(** [fit ~is_free known pattern term] gives the free variables values that make the two equal. *)

val instance : bindings -> t -> t

val value : t -> Value.t
(** Within [Scope.compute]. *)
