(** Terms with no free pattern variable. Each exists once in its store, so [==] compares them. *)

type t = private {
  id : int;
  op : Operator.t;
  args : t array;
  size : int;
  is_value : bool;  (** made of constructors alone *)
  term : EConstr.t Lazy.t;  (** with [hole] for any type that was not worked out *)
}

type store

val store : Environ.env -> Evd.evar_map -> store
val env : store -> Environ.env
val sigma : store -> Evd.evar_map

val hole : EConstr.t
(** It prints as [_]. *)

val make : store -> Operator.t -> t array -> EConstr.t Lazy.t -> t
val of_tree : store -> Outline.t -> t
val of_term : store -> EConstr.t -> t
val with_args : store -> t -> t array -> t

val replace : store -> t -> int list -> t -> t
(** [replace store whole path part] *)

val equation : store -> t -> t -> t
val implication : store -> t -> t -> t
val falsity : store -> t

val declare : store -> Names.Name.t -> EConstr.t -> Names.Id.t
(** A new variable of a type, named after a binder. *)

val prelude : store -> string -> EConstr.t array -> t
(** As in [Compat]. *)
