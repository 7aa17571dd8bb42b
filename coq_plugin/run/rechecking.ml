type fault = Unparsed | Failed | Other_goals

let name_of = function
  | Unparsed -> "does not parse"
  | Failed -> "fails"
  | Other_goals -> "other goals"

let seconds = 120.

(* Work on other goals may fill an existential variable before the next step is recorded. *)
let rec becomes (early : Outline.t) (late : Outline.t) =
  match (early.head, late.head) with
  | _ when early.digest = late.digest -> true
  | Existential, _ -> true
  | _ when not early.has_evar -> false
  | Bound (i, _), Bound (j, _) -> i = j && have_like_arguments early late
  | Syntax _, Syntax _ when Outline.(is_product early && is_product late) ->
      have_like_arguments early late
  | _ -> Outline.key early = Outline.key late && have_like_arguments early late

and have_like_arguments early late = CArray.equal_norefl becomes early.args late.args

let is_goal_of sigma goal (step : Recorder.step) =
  let env, conclusion = Compat.goal sigma goal and name = Context.Named.Declaration.get_id in
  let is_same early late =
    Names.Id.equal (name early) (name late)
    && becomes (Outline.of_hypothesis sigma early) (Outline.of_hypothesis step.sigma late)
  in
  becomes (Outline.of_term sigma conclusion) (Outline.of_term step.sigma step.conclusion)
  && CList.for_all2eq is_same (EConstr.named_context env) (EConstr.named_context step.env)

(* Whether each of [xs] fits a [y] of its own. *)
let pair_off fits xs ys =
  let ys = List.map (fun y -> (y, ref None)) ys in
  let rec place seen x =
    let takes (y, owner) =
      if List.memq owner !seen || not (fits x y) then false
      else (
        seen := owner :: !seen;
        let is_free = Option.cata (place seen) true !owner in
        if is_free then owner := Some x;
        is_free)
    in
    let free, taken = List.partition (fun (_, owner) -> Option.is_empty !owner) ys in
    List.exists takes (free @ taken)
  in
  List.for_all (fun x -> place (ref []) x) xs

(* A goal that others mention may be solved by unification, and so have no step. *)
let leaves (step : Recorder.step) children proof =
  let { Proof.sigma; goals; _ } = Proof.data proof in
  let is_new evar =
    (evar = step.goal || not (Evd.mem step.sigma evar)) && not (List.mem evar goals)
  in
  let shelved =
    List.filter is_new (Evar.Map.fold (fun e _ all -> e :: all) (Evd.undefined_map sigma) [])
  in
  let mentioned =
    Evar.Map.fold
      (fun evar _ -> Evar.Set.union (Compat.evars_of_goal sigma evar))
      (Evd.undefined_map sigma) Evar.Set.empty
  in
  let needed = List.filter (fun goal -> not (Evar.Set.mem goal mentioned)) goals in
  pair_off (fun child goal -> is_goal_of sigma goal child) children (goals @ shelved)
  && pair_off (is_goal_of sigma) needed children

let check state (step : Recorder.step) text children =
  Compat.restore state;
  match Compat.parse_tactic text with
  | exception e when CErrors.noncritical e -> Some Unparsed
  | tactic -> (
      let proof = Compat.with_evars (List.hd (Compat.open_proofs state)) step.sigma in
      Evd.fold (fun evar _ () -> Runner.skip_to evar) step.sigma ();
      match Deadline.within seconds (fun () -> Compat.run_on proof step.goal tactic) with
      | Done proof -> if leaves step children proof then None else Some Other_goals
      | Failed _ | Late -> Some Failed)

(* [states] gives the state of Coq before the sentence that holds a byte. *)
let faults_of reader states =
  let source = Reader.source reader and steps = Reader.rehearse reader in
  let children = Hashtbl.create 64 in
  List.iter (fun (step, parent) -> Hashtbl.add children parent step) (List.rev steps);
  Outline.refresh ();
  let fault i ((step : Recorder.step), _) =
    let text = fst (Source.excerpt source step.span) and start = fst step.span in
    let state = snd (List.find (fun (offset, _) -> offset <= start) states) in
    check state step text (Hashtbl.find_all children i)
    |> Option.map (fun fault ->
           Wire.(List [ Int (Source.line source start); String text; String (name_of fault) ]))
  in
  let faults = List.filter_map Fun.id (List.mapi fault steps) in
  Compat.restore (Reader.state reader);
  (List.length steps, faults)

let read_all reader =
  let rec read count faults states =
    match Reader.peek reader with
    | None -> Wire.Object [ ("steps", Int count); ("faults", List (List.rev faults)) ]
    | Some sentence ->
        let here = (Reader.offset reader, Reader.state reader) in
        let states = here :: (if Reader.depth reader = 0 then [] else states) in
        let more, found =
          match Reader.kind_of sentence with
          | Closing (Qed | Defined) -> faults_of reader states
          | _ -> (0, [])
        in
        Reader.run reader sentence;
        read (count + more) (List.rev_append found faults) states
  in
  read 0 [] []
