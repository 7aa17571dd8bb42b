(** Where a tactic stands in its sentence. *)

type token = string * Loc.t
(** The text of a string literal is left empty. *)

val of_tactic : token list Lazy.t -> Compat.tactic -> Loc.t option
(** The place of a tactic, given the tokens of its sentence. Coq's parser gives too little for some:
    [assert (H : P)], [pose proof (H := t)] and their like stand at the name [H] alone. *)
