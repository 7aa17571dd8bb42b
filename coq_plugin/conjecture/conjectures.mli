(** Lemmas that nobody has stated, and that might move a stuck goal. *)

type goal = Evd.evar_map * Environ.env * EConstr.t

type t = {
  statement : string;
  in_full : string;  (** as [Phrasing.statement] gives it *)
  name : string;
  key : int;  (** as [Claim.key] *)
  origin : string;  (** "generalised", "enumerated" or "implied" *)
  size : int;  (** as [Merit.weight], with its redundancy *)
  passed : int;  (** how many samples satisfied it, or -1 if it could not be tested *)
}

val find : goal -> helpers:string list -> above:goal list -> terms:int -> seconds:float -> t list
(** No test breaks them. [helpers] names the hypotheses that are such lemmas, and [above] has the
    goals that this one is to help prove. None follows at once from one of those.

    Up to so many [terms] are enumerated over each set of variables. What has been found after
    [seconds] is all that is given. *)
