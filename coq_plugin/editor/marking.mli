(** Has each Ltac1 sentence that the user's own Coq parses tell [Journal] and [Offers] what runs. *)
