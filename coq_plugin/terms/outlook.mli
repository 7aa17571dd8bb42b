(** Signs of how near a goal is to being proved. They are taken of every goal that a tactic leaves,
    so they must be cheap. *)

type t = {
  aim : int;  (** the digest of its conclusion *)
  is_trivial : bool;  (** it is a hypothesis, or relates a term to itself *)
  is_doubtful : bool;  (** it is [False], or equates different constructors or variables *)
  gap : int;  (** the size of the parts in which its two sides differ, or else its own size *)
  support : int;  (** the percentage of its compound parts that hypotheses have too *)
}

val none : t
(** Where no goal is left. *)

val of_goal : Outline.t list -> Outline.t -> t
(** From its hypotheses, newest first, and its conclusion. *)
