(** Going on after a proof without running it, or what is left of it. *)

val pass_over : Reader.t -> Extent.t -> Names.Id.t list option -> unit
(** Ends the open proof as an axiom, or drops it if its own ending is [Abort]. Its commands still
    run, since later lines may need them. [variables] are the section variables that the lemma is to
    take; without them, it takes those that [Admitted] would. *)
