(** Where a proof ends and what it is made of. Coq's parser tells, and no tactic is run, since the
    proof may be broken. *)

type role =
  | Tactic  (** also what moves about in a proof, and a tactic that does not parse *)
  | Query  (** such as [Show] or [Check] *)
  | Bullet  (** or a brace *)
  | Keyword  (** a [Proof] sentence that does not follow the statement at once *)
  | Command  (** what has an effect beyond its own goals, such as a hint or a whole nested lemma *)

type t = {
  parts : (role * (int * int)) list;
  ending : Compat.ending option;
  last : int * int;  (** the ending's span; with no ending, an empty span after the last tactic *)
  horizon : int;  (** the last byte that was looked at *)
}

val of_open_proof : Reader.t -> t
(** Of the innermost open proof, however much of it has been read. *)

val to_json : t -> (string * Wire.json) list
