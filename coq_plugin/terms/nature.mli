(** Whether a type says enough for any term of it to be the one that its author meant. *)

type t =
  | Data  (** such as [bool -> bool]: a term of it is a program, and search would write junk *)
  | Witness  (** such as [{n | n * n = 4}]: it holds data, with what is asked of that *)
  | Specified  (** a proposition, or such as [{a = b} + {a <> b}] *)

val of_type : theorem:bool -> Environ.env -> Evd.evar_map -> EConstr.t -> t
(** With [theorem], the author called it a lemma, so what cannot be looked into is a claim. *)

val is_proposition : Environ.env -> Evd.evar_map -> EConstr.t -> bool

val must_compute : Environ.env -> Evd.evar_map -> EConstr.t -> bool
(** Whether a term of the type is of use only if it computes. Recursion computes with the proof that
    a relation is well founded. *)

val to_string : t -> string
