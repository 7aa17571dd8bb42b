open Egraph

module Agenda = Map.Make (struct
  type t = float * int

  let compare (a, i) (b, j) = match Float.compare a b with 0 -> Int.compare i j | order -> order
end)

type question = Split of node * evidence | Show of node

(* All that a supposition may change, apart from the graph. Maps and sets are by a term's number. *)
type frame = {
  agenda : (unit -> unit) Agenda.t;
  planned : Int.Set.t;  (** the matchings and reductions in the agenda *)
  seen : Int.Set.t;  (** instances and reductions *)
  wanted : float Int.Map.t;
  on_wanted : (float -> unit) list Int.Map.t;
  local : (Clause.mode -> node -> unit) list Int.Map.t;  (** from general facts, by head *)
  guessers : (float * (node list -> unit)) list;  (** each tries a general fact on some terms *)
  questions : (float * question) list;
  system : Linear.t;
  cited : evidence Int.Map.t;  (** the facts of the system *)
  comparisons : (node * Linear.claim) list;  (** that are wanted *)
  checked : (Linear.t * int) Int.Map.t;
      (** the system in which each was last tried, and how often *)
  by_sum : node Int.Map.t;
  contradiction : evidence option;
  dearest : float;  (** the cost past which nothing is planned *)
}

type t = {
  store : Ground.store;
  graph : Egraph.t;
  clauses : Clauses.t;
  name : Premises.statement -> Names.GlobRef.t;
  arithmetic : Arithmetic.t;
  favoured : int list;
  doubted : Derivation.doubts;
  mutable equivalences : int list;
  asked : (int * int) list;
      (** the equivalences in the conclusion, each after the sort of its sides *)
  uses : int Outline.Table.t;  (** the matches of each statement *)
  effort : int ref;
  mutable now : float;  (** the cost of the work in hand *)
  mutable frame : frame;
}

let effort s = !(s.effort)
let spend s amount = s.effort := !(s.effort) + amount
let id (node : node) = node.term.id
let derived claim by = lazy Derivation.{ claim; by = by () }

let plan s cost job =
  spend s 8;
  if cost < s.frame.dearest then
    s.frame <- { s.frame with agenda = Agenda.add (cost, effort s) job s.frame.agenda }

let plan_once s key cost job =
  if not (Int.Set.mem key s.frame.planned) then (
    s.frame <- { s.frame with planned = Int.Set.add key s.frame.planned };
    plan s cost @@ fun () ->
    s.frame <- { s.frame with planned = Int.Set.remove key s.frame.planned };
    job ())

let is_new s key =
  (not (Int.Set.mem key s.frame.seen))
  &&
  (s.frame <- { s.frame with seen = Int.Set.add key s.frame.seen };
   true)

let add s ~cost term = Egraph.add s.graph ~cost term
let wanted s node = if is_true node then None else Int.Map.find_opt (id node) s.frame.wanted

let ask s cost question =
  s.frame <- { s.frame with questions = (cost, question) :: s.frame.questions }

let contradict s why =
  if Option.is_empty s.frame.contradiction then s.frame <- { s.frame with contradiction = Some why }

let when_wanted s node k =
  match Int.Map.find_opt (id node) s.frame.wanted with
  | Some cost -> k cost
  | None ->
      let more others = Some (k :: Option.default [] others) in
      s.frame <- { s.frame with on_wanted = Int.Map.update (id node) more s.frame.on_wanted }

let rec when_all s nodes k =
  match nodes with
  | [] -> k []
  | node :: rest ->
      when_true s.graph node (fun why -> when_all s rest (fun others -> k (why :: others)))

let dearest = 9.

let create index store (goal : Proposal.goal) ~favoured ~(doubted : Derivation.doubts) =
  let reach = Arithmetic.reach () and none = Int.Map.empty in
  let operator = Operator.of_tree goal.env goal.sigma in
  let rec equations_in tree =
    let op = operator tree in
    match (op.kind, Operator.arguments op tree) with
    | (Equality | Relation), [| a; _ |] when (operator a).sort <> 0 ->
        [ ((operator a).sort, op.key) ]
    | (And | Or | Iff), args -> List.concat_map equations_in (Array.to_list args)
    | _ -> []
  in
  {
    store;
    graph = Egraph.create store;
    clauses = Clauses.select index reach goal;
    name = Proposal.best_name goal index;
    arithmetic = Arithmetic.create reach;
    favoured;
    doubted;
    equivalences = Clauses.equivalences index;
    asked = equations_in (Outline.conclusion goal.conclusion);
    uses = Outline.Table.create 256;
    effort = ref 0;
    now = 0.;
    frame =
      {
        agenda = Agenda.empty;
        planned = Int.Set.empty;
        seen = Int.Set.empty;
        wanted = none;
        on_wanted = none;
        local = none;
        guessers = [];
        questions = [];
        system = Linear.empty;
        cited = none;
        comparisons = [];
        checked = none;
        by_sum = none;
        contradiction = None;
        dearest;
      };
  }
