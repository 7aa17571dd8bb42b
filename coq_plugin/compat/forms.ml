(* The types of [Compat] that each version of Coq is translated to, and what all versions use. *)

open Names

type ending = Qed | Defined | Admitted | Abort | Term  (** as in [Proof I.] *)

(** How a proof is stated. That of [Function] shows that a recursion ends. *)
type form = Theorem | Function | Definition

type kind =
  | Tactic
  | Structure
  | Proof_keyword
  | Closing of ending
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

type standing = Inner | Last | Whole
type leaf = { place : Loc.t; text : string; standing : standing }

let subset names =
  let add set name = Vernacexpr.SsUnion (set, SsSingl (CAst.make name)) in
  List.fold_left add Vernacexpr.SsEmpty names

(* A term that holds some globals. It has no type, and serves only to be looked through. *)
let mentioning references =
  let term reference = fst (UnivGen.fresh_global_instance (Global.env ()) reference) in
  Constr.mkApp (Constr.mkProp, Array.of_list (List.map term references))

let stated proof =
  let { Proof.sigma; entry; _ } = Proof.data (Declare.Proof.get proof) in
  (sigma, List.map (fun (_, _, typ) -> typ) (Proofview.initial_goals entry))

(* An argument of another type stays as it is. *)
let map_argument wit f argument =
  let wit = Genarg.rawwit wit in
  if Genarg.has_type argument wit then Genarg.in_gen wit (f (Genarg.out_gen wit argument))
  else argument
