(** The head of a term as saturation sees it: what it means, and which arguments tell terms apart.

    Types and implicit arguments do not, since they are often equal only up to conversion. A
    definition that only renames or reorders another, as [gt] does [lt], has that one's key. *)

type kind =
  | Function
  | Constructor
  | Predicate
  | Equality
  | Relation  (** binary, and named like an equivalence *)
  | And
  | Or
  | Iff
  | Not
  | Implies
  | False
  | True
  | Forall
  | Exists
  | Match  (** its one argument is what it looks at *)
  | Opaque  (** such as a [fun]: its whole text is its key *)

type t = private {
  key : int;
  symbol : int;  (** the same for any number of arguments *)
  name : int;  (** as [named] gives it *)
  kind : kind;
  positions : int array;  (** of the arguments that count *)
  sort : int;  (** the [name] of its result's type, or 0 if that depends on its arguments *)
  reference : Names.GlobRef.t option;
}

val named : string -> string -> int
(** For a global, from the last two parts of its canonical name. *)

val of_tree : Environ.env -> Evd.evar_map -> Outline.t -> t
val arguments : t -> Outline.t -> Outline.t array
val sort_of : Environ.env -> Evd.evar_map -> EConstr.t -> int

val is_type : Evd.evar_map -> EConstr.t -> bool
(** Whether a binder with this domain stands for a type of data. *)

val is_logical : t -> bool
(** Whether it is equality, a connective or a quantifier. *)

val forget_own : unit -> unit
(** To be called when the names of the file being read may have changed their meanings. *)

val is_prop : Evd.evar_map -> EConstr.t -> bool
(** Whether it is the sort [Prop]. *)

val is_proposition : Environ.env -> Evd.evar_map -> EConstr.t -> bool
