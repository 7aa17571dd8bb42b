(** A claim as a lemma that a person might have stated. *)

val statement : Scope.t -> Claim.t -> (string * string) option
(** Its text, and that with implicit arguments, in case Coq cannot infer them. Its variables are
    named as the definitions of its functions name their arguments. [None] if it cannot be written,
    or holds by computation alone. *)

val name : Claim.t -> string
(** From its functions, as in [length_insert] or [add_comm]. No global has it. *)
