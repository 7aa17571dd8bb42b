(** What a fact of an inductive predicate says: that one of the predicate's rules has given it. *)

type t = {
  ways : int;  (** the rules that can have given it *)
  formula : EConstr.t Lazy.t;  (** for each of them in turn, that its premises hold *)
  is_hidden : bool;  (** whether a definition had to be unfolded to see the predicate *)
}

val of_fact : ?effort:int ref -> Environ.env -> Evd.evar_map -> EConstr.t -> t option
(** None if many rules fit, or if the predicate is recursive and the arguments say nothing about the
    rule, so that inversion would never end. *)
