(* The types of [Compat] that each version of Coq is translated to. *)

open Names

type kind =
  | Tactic
  | Structure
  | Proof_keyword
  | Closing of string
  | Mode of Pvernac.proof_mode
  | Undo of int
  | Undo_to of int
  | Abort_all
  | Back of int
  | Reset of Id.t option
  | Other

type view =
  | Global of GlobRef.t
  | Projection of GlobRef.t * EConstr.t
  | Variable of Id.t
  | Bound of int
  | Existential of Evar.t
  | Application of EConstr.t * EConstr.t array
  | Binder of string * Name.t * EConstr.t list * EConstr.t
  | Cast of EConstr.t
  | Match of inductive * EConstr.t * (Name.t list * EConstr.t) list
  | Recursion of Name.t list * EConstr.t array
  | Literal of string * EConstr.t array
