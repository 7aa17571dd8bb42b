val of_terms : Constr.t list -> Names.GlobRef.t list
(** The axioms, admitted lemmas and parameters that some terms rest on. *)
