open Derivation

let assumption () = { name = None }

(* Takes in all that a statement supposes. Gives the binders, and what is left to show. *)
let introduce s ~cost (claim : Ground.t) =
  let store = s.Workbench.store in
  let sigma = Ground.sigma store in
  let rec strip binders (claim : Ground.t) =
    let suppose fact rest =
      let supposed = assumption () in
      Situation.assume s ~cost fact supposed;
      strip (Hypothesis supposed :: binders) rest
    in
    match (claim.op.kind, claim.args) with
    | Implies, [| a; b |] -> suppose a b
    | Not, [| a |] -> suppose a (Ground.falsity store)
    | Forall, _ ->
        let name, domain, body = EConstr.destProd sigma (Lazy.force claim.term) in
        let fresh = Ground.declare store name.binder_name domain in
        strip (Variable fresh :: binders)
          (Ground.of_term store (EConstr.Vars.subst1 (EConstr.mkVar fresh) body))
    | _ -> (List.rev binders, claim)
  in
  strip [] claim

(* A witness for an existential statement, and what holds of it. *)
let opened store (claim : Ground.t) =
  let sigma = Ground.sigma store in
  match Compat.decompose_app sigma (Lazy.force claim.term) with
  | _, [ typ; body ] ->
      let name =
        match Compat.view sigma body with Binder (_, name, _, _) -> name | _ -> Anonymous
      in
      let fresh = Ground.declare store name typ in
      (fresh, Ground.of_term store (Reductionops.beta_applist sigma (body, [ EConstr.mkVar fresh ])))
  | _ -> invalid_arg "Saturation.opened"

let classical_cost = 1.0

(* Only where the file has imported it, since it is an axiom. *)
let classic () =
  let locate name = Nametab.locate (Libnames.qualid_of_string name) in
  match (locate "classic", locate "Classical_Prop.classic") with
  | short, long when Names.GlobRef.CanOrd.equal short long -> Some long
  | _ | (exception Not_found) -> None

(* That the target holds or does not, which allows a proof by contradiction. *)
let exclude_middle s (target : Egraph.node) =
  let store = s.Workbench.store and cost = target.cost +. classical_cost in
  let offer lemma () =
    let term = Lazy.force target.term.term in
    let negation = Ground.prelude store "not" [| term |] in
    let claim = Ground.prelude store "or" [| term; Lazy.force negation.term |] in
    let node = Workbench.add s ~cost claim in
    let why = lazy { claim; by = Instance (Lemma lemma, [ Value (Anonymous, Some term) ], []) } in
    Egraph.affirm s.graph node why
  in
  match (target.term.op.kind, classic ()) with
  | (False | Not), _ | _, None -> ()
  | _, Some lemma ->
      if not (List.memq (Outline.label_of lemma) s.doubted) then Workbench.plan s cost (offer lemma)

(* Work goes in rounds that grow. After each, about as much again goes to questions. *)
let first_round = 4_000
let growth = 2.1
let least_for_question = 1_500
let reach = 1.5 (* how much dearer work may be under a supposition than outside it *)
let dearest = 6.
let retry_cost = 0.25
let deepest = 2
let key = function Workbench.Split (node, _) -> node.term.id | Show node -> -1 - node.term.id

let rec solve s ~depth ~until (target : Egraph.node) =
  let store = s.Workbench.store and tries = Hashtbl.create 16 in
  (* For each case that has been taken for good: its assumption, and the case analysis around a proof. *)
  let taken = ref [] in
  let take ~cost fact around =
    let supposed = assumption () in
    taken := (supposed, around supposed) :: !taken;
    Situation.assume s ~cost fact supposed
  in
  let within share f =
    Situation.tentatively s ~dearest:(Float.min dearest (Situation.front s) +. reach) @@ fun () ->
    let target = f () in
    Option.map
      (fun proof -> (fst target, proof))
      (solve s ~depth:(depth + 1) ~until:(Workbench.effort s + share) (snd target))
  in
  let answer share cost = function
    | Workbench.Show node ->
        let suppose () =
          let binders, rest = introduce s ~cost node.term in
          (binders, Situation.want s ~cost rest)
        in
        let affirm (binders, proof) =
          Egraph.affirm s.graph node (lazy { claim = node.term; by = Supposed (binders, proof) })
        in
        Option.has_some (Option.map affirm (within share suppose))
    | Split (node, why) -> (
        let cases branches = { claim = target.term; by = Cases (Lazy.force why, branches) } in
        let closes (side : Egraph.node) =
          within share @@ fun () ->
          let supposed = assumption () in
          Situation.assume s ~cost side.term supposed;
          ([ Hypothesis supposed ], target)
        in
        match node.args with
        | [| a; b |] -> (
            match closes a with
            | Some left ->
                take ~cost b.term (fun own rest -> cases [ left; ([ Hypothesis own ], rest) ]);
                true
            | None ->
                let go_on right =
                  take ~cost a.term (fun own rest -> cases [ ([ Hypothesis own ], rest); right ])
                in
                Option.has_some (Option.map go_on (closes b)))
        | _ ->
            let witness, fact = opened store node.term in
            take ~cost fact (fun own rest -> cases [ ([ Variable witness; Hypothesis own ], rest) ]);
            true)
  in
  let is_open question =
    Hashtbl.find_opt tries (key question) <> Some None
    &&
    match question with
    | Show node -> depth < deepest && not (Egraph.is_true node)
    | Split (node, _) ->
        node.args = [||] || (depth < deepest && not (Array.exists Egraph.is_true node.args))
  in
  let times question = Option.default 0 (Option.flatten (Hashtbl.find_opt tries (key question))) in
  let is_done () = Option.has_some (Situation.proof s target) in
  let rec ask share stop asked =
    let urgency (cost, question) = cost +. (retry_cost *. float (times question)) in
    let is_due ((_, question) as asking) =
      urgency asking < Situation.front s && is_open question && not (List.mem (key question) asked)
    in
    match List.filter is_due s.frame.questions with
    | first :: rest when Workbench.effort s < stop && not (is_done ()) ->
        let cost, question =
          List.fold_left (fun a b -> if urgency b <= urgency a then b else a) first rest
        in
        let is_settled =
          answer
            (max least_for_question (int_of_float (float share /. (1. +. (2. *. cost)))))
            cost question
        in
        Hashtbl.replace tries (key question)
          (if is_settled then None else Some (times question + 1));
        Situation.work s ~until:0 target;
        ask share stop (key question :: asked) || is_settled
    | _ -> false
  in
  let rec rounds size =
    let stop () = min until (Workbench.effort s + size) in
    Situation.work s
      ~until:(min (stop ()) (((Workbench.effort s + until) / 2) + least_for_question))
      target;
    if not (is_done ()) then Situation.calculate s ~until:(Workbench.effort s + (size / 2));
    let has_moved = ask size (max (stop ()) (Workbench.effort s + 1)) [] in
    let is_stuck =
      Situation.front s = infinity && (not has_moved) && (depth > 0 || size > 8 * first_round)
    in
    if not (is_done () || is_stuck || Workbench.effort s >= until) then
      rounds (int_of_float (growth *. float size))
    else if has_moved && not (is_done ()) then Situation.calculate s ~until:0
  in
  exclude_middle s target;
  if depth > 0 then Instantiation.guess_again s;
  rounds first_round;
  let close proof (supposed, around) = if uses supposed proof then around proof else proof in
  try
    Option.map (fun why -> List.fold_left close (Lazy.force why) !taken) (Situation.proof s target)
  with Egraph.Too_long -> None

type result = Proved of Ground.store * Derivation.t | Saturated | Unfinished

let most_facts = 48

let prove index (goal : Proposal.goal) ~favoured ~doubted ~effort =
  let store = Ground.store goal.env goal.sigma in
  let facts =
    List.map
      (fun (name, tree) -> (name, Ground.of_tree store tree))
      (Amounts.first most_facts (Proposal.facts goal))
  in
  let claim = Ground.of_tree store goal.conclusion in
  let s = Workbench.create index store goal ~favoured ~doubted in
  (* Older facts, such as those of a section, are less likely to matter. *)
  let assume age (name, fact) =
    Situation.assume s ~cost:(0.1 +. (0.02 *. float age)) fact { name = Some name }
  in
  List.iteri assume facts;
  let binders, rest = introduce s ~cost:0. claim in
  let supposing proof =
    if binders == [] then proof else { claim; by = Supposed (binders, proof) }
  in
  match solve s ~depth:0 ~until:effort (Situation.want s ~cost:0. rest) with
  | Some proof -> Proved (store, supposing proof)
  | None -> if Workbench.effort s < effort then Saturated else Unfinished
