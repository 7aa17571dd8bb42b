type t = { state : Compat.state; proof : Proof.t; goals : Evar.t list }

let own_proof ~around state = List.nth (List.rev (Compat.open_proofs state)) around
let is_ltac2 mode = Option.cata (fun mode -> Compat.mode_name mode = "Ltac2") false mode
let span_json (start, stop) = Wire.(List [ Int start; Int stop ])

(* The sentences that opened the levels of focus, innermost first. A bullet does nothing where the
   file has switched bullets off. *)
let refocus levels sentence (before : Proof.data) (after : Proof.data) =
  let depth = List.length after.stack in
  let moved = not (CList.equal Evar.equal before.goals after.goals) in
  let is_bullet = Reader.kind_of sentence == Structure && not (Compat.closes_brace sentence) in
  if depth > List.length levels || (is_bullet && moved) then
    Compat.span sentence :: CList.lastn (depth - 1) levels
  else CList.lastn depth levels

let groups sigma goals =
  let add (position, found) goal =
    let own = Evar.Set.add goal (Compat.evars_of_goal sigma goal) in
    let apart, met = List.partition (fun (_, evars) -> Evar.Set.disjoint own evars) found in
    let join (members, evars) (more, theirs) = (more @ members, Evar.Set.union evars theirs) in
    (position + 1, List.fold_left join ([ position ], own) met :: apart)
  in
  let _, found = List.fold_left add (0, []) goals in
  List.sort compare (List.map (fun (members, _) -> List.sort compare members) found)

let find reader text =
  let around = List.length (Compat.open_proofs (Reader.state reader)) - 1 in
  let data state = Proof.data (own_proof ~around state) in
  let branch = Reader.branch reader text and commands = ref 0 in
  let count sentence = if not (Reader.is_plain_step sentence) then incr commands in
  let restore () = Compat.restore (Reader.state reader) in
  restore ();
  Fun.protect ~finally:restore (fun () -> Reader.read_all ~vet:count branch);
  let follow (before, levels, admits) (sentence, state, mode) =
    let after = data state in
    let given_up = Evar.Set.diff (Evd.given_up after.sigma) (Evd.given_up before.Proof.sigma) in
    let admits =
      if Evar.Set.is_empty given_up then admits
      else (Compat.span sentence, Evar.Set.elements given_up, levels, mode) :: admits
    in
    (after, refocus levels sentence before after, admits)
  in
  let { Proof.goals; stack; sigma; _ }, levels, admits =
    List.fold_left follow (data (Reader.state reader), [], []) (Reader.history branch)
  in
  let undecided = List.filter_map (Proofview.Unsafe.advance sigma) in
  let admits =
    List.rev_map (fun (span, goals, levels, mode) -> (span, undecided goals, levels, mode)) admits
  in
  let left = goals :: List.map (fun (before, after) -> undecided (before @ after)) stack in
  let placed = List.concat_map (fun (_, goals, _, _) -> goals) admits @ List.concat left in
  let shelved =
    let shelf = undecided (Evd.shelf sigma) in
    let mentions evar goal = Evar.Set.mem evar (Compat.evars_of_goal sigma goal) in
    List.filter (fun evar -> not (List.exists (mentions evar) (placed @ shelf))) shelf
  in
  let open Wire in
  let admit ((start, stop), goals, levels, mode) =
    Object
      [
        ("start", Int start);
        ("stop", Int stop);
        ("goals", Int (List.length goals));
        ("levels", list span_json (List.rev levels));
        ("ltac2", Bool (is_ltac2 mode));
      ]
  in
  let state = Reader.state branch in
  ( { state; proof = own_proof ~around state; goals = placed @ shelved },
    Object
      [
        ("admits", list admit admits);
        ("open", list (fun goals -> Int (List.length goals)) left);
        ("levels", list span_json (List.rev levels));
        ("shelved", Int (List.length shelved));
        ("groups", list (list (fun position -> Int position)) (groups sigma (placed @ shelved)));
        ("commands", Int !commands);
        ("ltac2", Bool (is_ltac2 (Reader.mode branch)));
      ] )
