(** A term as the tree that Python keeps. [tactician_store/terms/encoding.py] gives the format. *)

val encoded : Evd.evar_map -> EConstr.t -> string
(** The empty string if the tree is too large or too deep. This walks the whole term, so its
    [Outline] must not have been cut. *)

val of_hypothesis : Evd.evar_map -> EConstr.named_declaration -> string
(** A hypothesis's type, with its value if it has one. *)
