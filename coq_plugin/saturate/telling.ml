open Derivation
open Printf

type t = {
  runner : Runner.t;
  store : Ground.store;
  ssreflect : bool;
  deadline : float;
  deciders : string list;
  mutable doubts : doubts;
}

let ( let* ) = Option.bind

let attempt t node tactic =
  if Unix.gettimeofday () > t.deadline then None else Plan.attempt t.runner node tactic

let first t node tactics k =
  List.find_map
    (fun tactic ->
      let* nodes = attempt t node tactic in
      Option.map (fun below -> Plan.Step (tactic, List.combine nodes below)) (k nodes))
    (CList.uniquize tactics)

let one t node tactics k = first t node tactics (function [ next ] -> Some [ k next ] | _ -> None)
let closed t node tactics = first t node tactics (function [] -> Some [] | _ -> None)

let env_at t node =
  let _, env, _ = Runner.goal t.runner node in
  env

let claim_at t node =
  let sigma, _, conclusion = Runner.goal t.runner node in
  Ground.of_term t.store (Evarutil.nf_evar sigma conclusion)

let print t node term =
  let sigma, env, _ = Runner.goal t.runner node in
  Proposal.text (Compat.assume (EConstr.destVar sigma Ground.hole) EConstr.mkProp env) sigma term

let text t node (term : Ground.t) = print t node (Lazy.force term.term)
let enclosed text = if String.contains text ' ' || text.[0] = '-' then "(" ^ text ^ ")" else text

(* Names for binders, none of which the goal or the derivation has for something else. *)
let name_binders t node binders =
  let taken = ref [] in
  let is_taken name =
    List.mem name !taken
    || Compat.has_variable (env_at t node) name
    || Compat.has_variable (Ground.env t.store) name
  in
  let name = function
    | Variable name -> name
    | Hypothesis supposed ->
        let name = Proposal.fresh is_taken (Names.Id.of_string "H") in
        taken := name :: !taken;
        supposed.name <- Some name;
        name
  in
  String.concat " " (List.map (fun binder -> Names.Id.to_string (name binder)) binders)

let spellings t node name ~implicit arguments =
  let value = function Some term -> enclosed (print t node term) | None -> "_" in
  let rec split leading = function
    | Value (_, term) :: rest -> split (term :: leading) rest
    | rest -> (List.rev leading, rest)
  in
  let leading, later = split [] arguments in
  let binding = function
    | Value (Name name, Some term) ->
        Some (sprintf "(%s := %s)" (Names.Id.to_string name) (print t node term))
    | _ -> None
  in
  let bindings = List.filter_map binding later in
  let applied head terms =
    let term = enclosed (String.concat " " (head :: List.map value terms)) in
    if bindings = [] then term else String.concat " " (term :: "with" :: bindings)
  in
  let explicit = List.filteri (fun i _ -> List.nth_opt implicit i <> Some true) leading in
  [ name; applied name explicit; applied ("@" ^ name) leading ]

let of_lemma t node lemma arguments =
  let hidden = Environ.ids_of_named_context_val (Environ.named_context_val (env_at t node)) in
  let name = Libnames.string_of_qualid (Nametab.shortest_qualid_of_global hidden lemma) in
  spellings t node name ~implicit:(Compat.implicit_arguments lemma) arguments
