(** The statements of Coq's environment, indexed by the ways in which each can be used. *)

type use =
  | Apply  (** its conclusion fits the goal *)
  | Apply_symmetric  (** the goal is its conclusion turned round *)
  | Rewrite  (** its left side fits a subterm *)
  | Rewrite_back
  | Forward  (** a premise fits a hypothesis *)
  | Instance  (** a subterm of its conclusion fits a subterm *)

type rule = private {
  use : use;
  pattern : Outline.t;
  scope : int;  (** how many of the statement's binders the pattern is under *)
  result : Outline.t;  (** what takes the place of the match *)
  sketch : int;  (** of the pattern *)
}

type statement = private {
  reference : Names.GlobRef.t;  (** a hypothesis is a [VarRef] *)
  binders : (bool * Outline.t) array;  (** whether each is a premise, and its type *)
  names : Names.Name.t array;  (** of the binders *)
  conclusion : Outline.t;
  rules : rule list;
  words : int array;  (** its symbols, and the pairs of them that are adjacent *)
  digest : int;
  label : int;  (** hash of the last part of its name *)
  mutable age : int;  (** statements of this file that came later, or -1 for another file's *)
}

type t

val index : unit -> t
(** Of the global environment. It is made again only if that has changed, and what was found of each
    statement is kept. *)

val statement : Environ.env -> Names.GlobRef.t -> Outline.t -> statement option
(** [None] if it is no proposition. *)

val of_fact : Environ.env -> Outline.t -> statement option
(** For a fact that has no name yet. *)

val is_equivalence : string -> bool
(** Whether a relation is named like one. *)

val is_proposition : Environ.env -> Outline.t -> bool
val words : Outline.t -> int list

val rules : t -> use -> int -> sketch:int -> (statement * rule) list
(** The rules of one use whose pattern has the given head, and may fit a term with this sketch. *)

val synonyms : t -> statement -> Names.GlobRef.t list
(** Every name that a statement has, newest first. *)

val statements : t -> statement list * statement list
(** Those of loaded files, and those of this one. Each list stays the same value while it is right.
*)

val labelled : t -> int -> statement list
(** A few statements whose last name has this hash, newest first. *)

val recent : t -> statement list
(** The last few statements of the file being read. *)

val weight : t -> int -> float
(** Inverse document frequency of a word. *)

val having : t -> int -> statement list
(** The statements that have a word, unless it is too common to tell anything. *)

val forget_own : unit -> unit
(** As [Outline.forget_own], and also what was found of the file's own statements. *)
