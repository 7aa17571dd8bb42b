(** Runs tactics on kept proof states. A node is a list of goals that share existential variables,
    and so must be solved together. Most nodes have one goal. *)

type t

(** The given goals make node 0. *)
val start : Proof.t -> Evar.t list -> t

(** Makes a node of a goal that was met outside the search. *)
val adopt : t -> Evd.evar_map -> Evar.t -> int

(** [[number, key, shape, goals, size, hypotheses, has_evar]]. Nodes of equal [key] are solved by
    the same script. Nodes of equal [shape] differ only in the names of their hypotheses. *)
val summary : t -> int -> Wire.json

val goals : t -> int -> (Evd.evar_map * Environ.env * EConstr.t) list

(** A node's first goal. *)
val goal : t -> int -> Evd.evar_map * Environ.env * EConstr.t

(** Runs a tactic on a node's first goal. Gives [[goals made, nodes left]], or a string for why
    not: "failed", "late", or "invalid" for text that no goal can make work. It fails if it gives a
    goal up, or leaves an existential variable that no remaining goal mentions. *)
val attempt : t -> int -> seconds:float -> string -> Wire.json

(** Why one tactic is no proof of node 0's goal, if it is none. The term that it makes is checked,
    and may use only the section variables in [section]. *)
val closes : t -> ?section:Names.Id.Set.t -> seconds:float -> string -> (unit, string) result

(** Why Coq refuses a script followed by [Qed], if it does. The script may hold only tactics,
    bullets and braces, unless it is the file's [own] text. On success,
    [inspect] is run in the state after [Qed]. *)
val check :
  Reader.t -> Reader.lemma -> string -> own:bool -> inspect:(unit -> 'a) -> seconds:float ->
  ('a, string) result
