(** Why a proposition holds. Saturation builds these, and [Narration] turns them into tactics. *)

type assumption = { mutable name : Names.Id.t option  (** once the goal has it *) }

type t = { claim : Ground.t; by : rule }

and rule =
  | Assumed of assumption
  | Instance of source * argument list * t list  (** with its premises *)
  | Applied of t * t  (** an implication, and its premise *)
  | Part of t  (** of a conjunction, or one direction of an equivalence *)
  | Both of t * t
  | Left of t
  | Right of t
  | Witness of Ground.t * t
  | Trivial
  | Chain of step list  (** from the left side of an equation to its right *)
  | Rewritten of step list * t  (** from the claim to another *)
  | Converted  (** an equation whose sides compute to the same *)
  | Constructors of t  (** from an equation between constructors *)
  | Inverted of t  (** what the rules of an inductive predicate say of a fact *)
  | Absurd of t
  | Arithmetic of t list
  | Supposed of binder list * t
  | Cases of t * (binder list * t) list  (** on a disjunction, or on an existential statement *)

and source = Lemma of Names.GlobRef.t | Fact of t

(** For each binder of a statement. A variable has its name, and a value unless Coq is to infer it.
*)
and argument = Premise | Value of Names.Name.t * EConstr.t option

and binder = Variable of Names.Id.t | Hypothesis of assumption

and step = { path : int list; before : Ground.t; after : Ground.t; why : t; backward : bool }
(** [why] says that [before] equals [after], or the reverse if it is [backward]. *)

type doubts = int list
(** What has misled: the labels of lemmas, and the symbols of relations that were taken for equality
    or inverted. *)

val culprits : t -> doubts
(** What to doubt if Coq refuses a derivation's last step. *)

val uses : assumption -> t -> bool

val direct : t -> t
(** Itself, or a part of it that has the same claim. *)

val reversed : step -> step

val under : int -> step -> step
(** The same step, in an argument of a larger term. *)
