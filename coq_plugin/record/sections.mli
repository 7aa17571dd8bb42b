(** The section variables that a lemma takes. They decide its type once the section has ended. *)

open Names

val variables : unit -> Id.t list
(** Those of the open sections, oldest first. *)

val used : Evd.evar_map -> Constr.t list -> Id.Set.t
(** The variables that some terms use, with all that those need. Local definitions are left out. *)

val optional : Compat.state -> (Id.t * Id.Set.t) list
(** The variables that the open proof is free to take or leave, oldest first, each with those of
    them that it needs. There are none if [Proof using] has decided. *)

val named : string list -> Id.Set.t
(** The variables that some names stand for or rest on. *)

val signature : Id.t -> Wire.json
(** What later lines can see of a lemma that has just ended, besides its statement:
    [{variables, universes, transparent}], or null if it made no constant of that name. *)

val to_json : Id.Set.t -> Wire.json

val taken : Id.t -> string list option
(** The variables and local definitions that a lemma which has just ended takes, sorted. [None] if
    it made no constant of that name. *)
