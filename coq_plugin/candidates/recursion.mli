(** How a function recurses, read off its definition. *)

type t = {
  position : int;  (** of the argument that it recurses on *)
  changing : int list;  (** the other arguments that some recursive call changes *)
  is_deep : bool;  (** whether a call skips a level, as from [S (S n)] to [n] *)
  is_nested : bool;  (** whether it has another recursion inside, as a merge of two lists has *)
}

val of_call : Environ.env -> Evd.evar_map -> Outline.t -> t option
(** [None] unless a recursive function has all that it needs to recurse. *)

val blocker : Environ.env -> Evd.evar_map -> Outline.t -> (Names.Id.t * Outline.t list) option
(** The variable that keeps a term from computing, and the calls on the way to it. *)

val is_wrapper : Environ.env -> Evd.evar_map -> Outline.t -> bool
(** Whether it calls a definition that does no more than to call recursive ones. *)
