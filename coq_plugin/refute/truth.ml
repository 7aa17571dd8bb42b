type t = Holds | Fails | Unsure

let negation = function Holds -> Fails | Fails -> Holds | Unsure -> Unsure

let both first second =
  if first = Fails then Fails else match second () with Holds -> first | other -> other

let either first second = negation (both (negation first) (fun () -> negation (second ())))

let constructed sigma term =
  let head, arguments = Compat.decompose_app sigma term in
  match Compat.view sigma head with
  | Global (ConstructRef (_, number)) -> Some (number, arguments)
  | _ -> None

let rec equal sigma a b =
  match (constructed sigma a, constructed sigma b) with
  | Some (i, _), Some (j, _) when i <> j -> Fails
  | Some (_, xs), Some (_, ys) ->
      List.fold_left2 (fun so_far x y -> both so_far (fun () -> equal sigma x y)) Holds xs ys
  | _ -> if EConstr.eq_constr sigma a b then Holds else Unsure

let rec at_most sigma a b =
  match (constructed sigma a, constructed sigma b) with
  | Some (_, []), _ -> Holds
  | Some _, Some (_, []) -> Fails
  | Some (_, [ a ]), Some (_, [ b ]) -> at_most sigma a b
  | _ -> Unsure

let rec guess env sigma claim =
  let head, arguments = Compat.decompose_app sigma (Reductionops.whd_all env sigma claim) in
  let later claim () = guess env sigma claim and value = Reductionops.nf_all env sigma in
  match Compat.view sigma head with
  | Binder ("forall", _, [ premise ], rest) when EConstr.Vars.noccurn sigma 1 rest ->
      either (negation (guess env sigma premise)) (later (EConstr.Vars.subst1 EConstr.mkProp rest))
  | Global reference -> (
      let is name = Names.GlobRef.CanOrd.equal reference (Compat.registered name) in
      match arguments with
      | [] when is "core.True.type" -> Holds
      | [] when is "core.False.type" -> Fails
      | [ a; b ] when is "core.and.type" -> both (guess env sigma a) (later b)
      | [ a; b ] when is "core.or.type" -> either (guess env sigma a) (later b)
      | [ a; b ] when is "num.nat.le" -> at_most sigma (value a) (value b)
      | [ _; a; b ] when is "core.eq.type" -> equal sigma (value a) (value b)
      | _ -> Unsure)
  | _ -> Unsure

(* [yes] proves the goal, and [no] proves anything from a hypothesis that fails. *)
let tactic =
  {|let rec yes := cbv; lazymatch goal with
      | |- _ -> _ => let h := fresh in intro h; first [ no h | clear h; yes ]
      | |- _ => constructor; yes
      end
    with no h := cbv in h; lazymatch type of h with
      | ?P -> _ => let p := fresh in assert (p : P) by yes; specialize (h p); clear p; no h
      | @Logic.eq _ _ _ => discriminate h
      | Logic.and _ _ => let k := fresh in destruct h as [h k]; first [ no h | no k ]
      | Logic.or _ _ => destruct h as [h | h]; no h
      | _ => inversion_clear h;
          match goal with k : ?T |- _ => lazymatch type of T with Prop => no k end end
      end
    in yes|}

let is_provable env sigma claim =
  (* The kernel refuses a section's definitions once its variables have values, so those unfold. *)
  let claim =
    if Global.named_context () == [] then claim else Reductionops.nf_all env sigma claim
  in
  let before, goal = Compat.new_goal env sigma claim in
  match Compat.run_on (Compat.proof_over before) goal (Compat.parse_tactic tactic) with
  | proof ->
      let { Proof.sigma; goals; _ } = Proof.data proof in
      let is_closed term = not (Evarutil.has_undefined_evars sigma (EConstr.of_constr term)) in
      goals == [] && is_closed (Compat.check_solution ~before sigma goal)
  | exception e when CErrors.noncritical e -> false
