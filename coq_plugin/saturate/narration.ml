open Derivation
open Printf
open Telling

let ( |? ) found otherwise = match found with Some _ -> found | None -> otherwise ()
let ( let* ) = Option.bind
let is_conversion step = step.why.by == Converted

let rec occurrences (part : Ground.t) path (whole : Ground.t) =
  if whole == part then [ List.rev path ]
  else if whole.size < part.size then []
  else List.concat (List.mapi (fun i -> occurrences part (i :: path)) (Array.to_list whole.args))

(* Where a chain between the sides of an equation is smallest, so that both sides shrink to it. *)
let from_both_sides t (claim : Ground.t) steps =
  let advance (term, sizes) step =
    let term = Ground.replace t.store term step.path step.after in
    (term, term.Ground.size :: sizes)
  in
  let _, sizes = List.fold_left advance (claim.args.(0), [ claim.args.(0).size ]) steps in
  let later = CList.index0 Int.equal (List.fold_left min max_int sizes) sizes in
  let left, right = CList.chop (List.length steps - later) steps in
  List.map (under 0) left @ List.rev_map (fun step -> under 1 (reversed step)) right

let or_open t derivation = function
  | Some plan -> plan
  | None ->
      t.doubts <- culprits derivation @ t.doubts;
      Plan.Open

let rec part_at path (term : Ground.t) =
  match path with [] -> term | i :: below -> part_at below term.args.(i)

(* Steps of computation that follow one another, at the start of a list, as one. *)
let rec condensed t claim = function
  | a :: b :: rest when is_conversion a && is_conversion b ->
      let rec shared p q =
        match (p, q) with i :: p, j :: q when i = j -> i :: shared p q | _ -> []
      in
      let path = shared a.path b.path in
      let after =
        List.fold_left
          (fun term step -> Ground.replace t.store term step.path step.after)
          claim [ a; b ]
      in
      if path <> a.path && path <> b.path then a :: b :: rest
      else
        condensed t claim
          ({ a with path; before = part_at path claim; after = part_at path after } :: rest)
  | steps -> steps

let rec prove t node derivation =
  let shortcuts =
    match derivation.by with
    | Assumed _ | Trivial | Chain [] -> [ "assumption"; "reflexivity" ]
    | _ -> [ "assumption"; "reflexivity"; "congruence" ] @ t.deciders
  in
  or_open t derivation
    ( (closed t node shortcuts |? fun () -> by_rule t node derivation) |? fun () ->
      closed t node [ "auto"; "easy"; "tauto" ] )

(* Goals are matched to derivations by what they say, and else in order. *)
and prove_each t nodes derivations =
  let claims = List.map (claim_at t) nodes in
  let strays = ref (List.filter (fun d -> not (List.memq d.claim claims)) derivations) in
  let spare =
    ref
      (List.length
         (List.filter (fun c -> not (List.exists (fun d -> d.claim == c) derivations)) claims)
      - List.length !strays)
  in
  let each node claim =
    let unasked () = closed t node [ "assumption"; "auto"; "typeclasses eauto"; "auto with *" ] in
    match List.find_opt (fun d -> d.claim == claim) derivations with
    | Some derivation -> prove t node derivation
    | None -> (
        match ((if !spare > 0 then unasked () else None), !strays) with
        | Some plan, _ ->
            decr spare;
            plan
        | None, next :: rest ->
            strays := rest;
            prove t node next
        | None, [] -> Plan.Open)
  in
  CList.map2 each nodes claims

(* Has a derivation's claim among the hypotheses, and goes on with its name. *)
and naming t node derivation k =
  match derivation.by with
  | Assumed { name = Some name } -> k node (Names.Id.to_string name)
  | Rewritten (steps, fact)
    when List.for_all is_conversion steps && is_stated fact && derivation.claim.op.kind = Forall ->
      naming t node fact k
  | _ -> (
      let name = name_binders t node [ Hypothesis { name = None } ] in
      let posed () =
        match derivation.by with
        | Instance (Lemma lemma, arguments, []) ->
            let forms = List.tl (of_lemma t node lemma arguments) in
            first t node
              (List.map (fun form -> sprintf "pose proof %s as %s" form name) forms)
              (function [ next ] -> Option.map (fun plan -> [ plan ]) (k next name) | _ -> None)
        | _ -> None
      in
      posed () |? fun () ->
      first t node [ sprintf "assert (%s : %s)" name (text t node derivation.claim) ] @@ function
      | [ side; next ] ->
          let side = prove t side derivation in
          Option.map (fun plan -> [ side; plan ]) (k next name)
      | _ -> None)

and is_stated derivation = match derivation.by with Assumed _ -> true | _ -> false

(* Goes on with the ways to cite a derivation in a tactic, and the premises that this leaves. *)
and citing t node derivation k =
  match derivation.by with
  | Instance (Lemma lemma, arguments, premises) -> k node (of_lemma t node lemma arguments) premises
  | Instance (Fact fact, arguments, premises) ->
      naming t node fact (fun node name ->
          k node (spellings t node name ~implicit:[] arguments) premises)
  | Applied (rule, premise) ->
      citing t node rule (fun node forms premises -> k node forms (premises @ [ premise ]))
  | Part whole -> citing t node whole k
  | Rewritten (steps, fact) when List.for_all is_conversion steps -> citing t node fact k
  | _ -> naming t node derivation (fun node name -> k node [ name ] [])

and citing_or_naming t node derivation k =
  citing t node derivation k |? fun () ->
  if is_stated derivation then None
  else naming t node derivation (fun node name -> k node [ name ] [])

and apply t node derivation =
  citing t node derivation @@ fun node forms premises ->
  let fits nodes =
    List.for_all (fun p -> List.exists (fun n -> claim_at t n == p.claim) nodes) premises
  in
  let go_on test nodes = if test nodes then Some (prove_each t nodes premises) else None in
  let tactics verb = List.map (( ^ ) verb) in
  let exact = List.rev (Amounts.first 2 (List.rev forms)) in
  first t node
    (tactics "apply " forms @ tactics "apply <- " exact)
    (go_on (fun nodes -> nodes = [] || (premises != [] && fits nodes)))
  |? fun () -> first t node (tactics "apply " exact) (go_on (fun _ -> true))

and by_rule t node derivation =
  let ({ claim; by } as derivation) = direct derivation in
  let then_ proof next = prove t next proof in
  match by with
  | Assumed { name = Some name } -> closed t node [ "exact " ^ Names.Id.to_string name ]
  | Assumed _ | Converted -> None
  | Trivial -> closed t node [ "trivial" ]
  | Instance _ | Applied _ | Part _ -> apply t node derivation
  | Both (a, b) ->
      first t node [ "split" ] (function
        | [ x; y ] -> Some (CList.map2 (prove t) [ x; y ] [ a; b ])
        | _ -> None)
  | Left proof -> one t node [ "left" ] (then_ proof)
  | Right proof -> one t node [ "right" ] (then_ proof)
  | Witness (witness, proof) ->
      one t node [ "exists " ^ enclosed (text t node witness) ] (then_ proof)
  | Absurd proof ->
      if claim.op.kind = False then Some (prove t node proof)
      else one t node [ "exfalso" ] (then_ proof)
  | Supposed (binders, proof) ->
      one t node [ "intros " ^ name_binders t node binders ] (then_ proof)
  | Constructors equation ->
      naming t node equation (fun node name ->
          closed t node
            [
              "discriminate";
              "congruence";
              sprintf "injection %s; auto" name;
              sprintf "now inversion %s" name;
            ])
  | Inverted fact ->
      let rec sides (claim : Ground.t) =
        if claim.op.kind <> Or then [ "" ]
        else "left; " :: List.map (( ^ ) "right; ") (sides claim.args.(1))
      in
      let closers =
        let on_each_side closer = List.map (fun side -> side ^ closer) (sides claim) in
        "auto" :: "eauto" :: List.concat_map on_each_side [ "congruence"; "eauto 12" ]
      in
      naming t node fact @@ fun node name ->
      closed t node [ sprintf "inversion %s; subst; auto" name ] |? fun () ->
      first t node [ sprintf "inversion %s; subst" name ] @@ fun nodes ->
      Some (List.map (fun next -> or_open t derivation (closed t next closers)) nodes)
  | Arithmetic facts ->
      let rec gather node = function
        | [] -> closed t node (t.deciders @ [ "nia" ])
        | fact :: rest -> naming t node (widest fact) (fun node _ -> gather node rest)
      in
      gather node facts
  | Cases (split, branches) -> cases t node split branches
  | Chain [ ({ path = []; _ } as step) ]
    when step.why.claim.op.key = claim.op.key && not (is_conversion step) ->
      (if step.backward then one t node [ "symmetry" ] (then_ step.why) else by_rule t node step.why)
      |? fun () ->
      rewrite t node claim (from_both_sides t claim [ step ]) (fun node ->
          closed t node [ "reflexivity" ])
  | Chain steps ->
      rewrite t node claim (from_both_sides t claim steps) (fun node ->
          closed t node [ "reflexivity" ])
  | Rewritten (steps, rest) -> rewrite t node claim steps (fun node -> Some (prove t node rest))

(* A decision procedure takes conjunctions apart by itself. *)
and widest fact =
  match fact.by with Part whole when whole.claim.op.kind = And -> widest whole | _ -> fact

and cases t node split branches =
  citing_or_naming t node split @@ fun node forms premises ->
  let pattern =
    String.concat " | " (List.map (fun (binders, _) -> name_binders t node binders) branches)
  in
  let forms = if List.length forms > 1 then List.tl forms else forms in
  let count node = List.length (Environ.named_context (env_at t node)) in
  let is_branch other =
    (not (Environ.named_context (env_at t other) == Environ.named_context (env_at t node)))
    && (count other > count node || premises == [])
  in
  (* A branch gives its names anew, since telling an earlier one may have given them otherwise. *)
  let names =
    List.map
      (fun (binders, _) ->
        List.map (function Hypothesis s -> s.name | Variable v -> Some v) binders)
      branches
  in
  first t node (List.map (fun form -> sprintf "destruct %s as [%s]" form pattern) forms)
  @@ fun nodes ->
  let own, sides = List.partition is_branch nodes in
  if List.length own <> List.length branches then None
  else
    let branch next ((binders, proof), names) =
      List.iter2
        (fun binder name -> match binder with Hypothesis s -> s.name <- name | Variable _ -> ())
        binders names;
      prove t next proof
    in
    let plans =
      List.combine sides (prove_each t sides premises)
      @ List.combine own (CList.map2 branch own (List.combine branches names))
    in
    Some (List.map (fun next -> List.assoc next plans) nodes)

and rewrite t node (claim : Ground.t) steps finish =
  let by_conversion () =
    if List.for_all is_conversion steps then
      Option.bind (finish node) (fun plan ->
          if steps == [] || Plan.open_goals plan = 0 then Some plan else None)
    else None
  in
  by_conversion () |? fun () ->
  let steps = condensed t claim steps in
  match steps with
  | [] -> None
  | _ when claim_at t node != claim ->
      first t node
        [ "change " ^ enclosed (text t node claim) ]
        (function
          | [ next ] when claim_at t next == claim ->
              Option.map (fun plan -> [ plan ]) (rewrite t next claim steps finish)
          | _ -> None)
  | step :: _ -> (
      (* One tactic may well do several steps. *)
      let rec stages claim = function
        | [] -> []
        | step :: rest ->
            let next = Ground.replace t.store claim step.path step.after in
            stages next rest @ [ (next, rest) ]
      in
      let stages = stages claim steps in
      let go_on premises nodes =
        let stage node =
          Option.map
            (fun stage -> (node, stage))
            (List.find_opt (fun (c, _) -> c == claim_at t node) stages)
        in
        if nodes = [] then Some []
        else
          let* main, (claim, rest) = List.find_map stage nodes in
          let sides = List.filter (( <> ) main) nodes in
          let plans = List.combine sides (prove_each t sides premises) in
          let rest = or_open t { claim; by = Chain rest } (rewrite t main claim rest finish) in
          Some (List.map (fun next -> if next = main then rest else List.assoc next plans) nodes)
      in
      let places =
        let all = occurrences step.before [] claim in
        let likely = if List.mem step.path all then [ CList.index ( = ) step.path all ] else [] in
        CList.uniquize (likely @ List.init (min 4 (List.length all + 1)) succ)
      in
      let before = enclosed (text t node step.before)
      and after = enclosed (text t node step.after) in
      match step.why.by with
      | Converted ->
          let whole = enclosed (text t node (fst (CList.last stages))) in
          let unfold =
            match step.before.op.reference with
            | Some (ConstRef _ as name) when not step.backward ->
                [ "unfold " ^ Describe.short_name name ]
            | _ -> []
          in
          let changes =
            [
              sprintf "change %s with %s" before after;
              sprintf "change %s at %d with %s" before (List.hd places) after;
              "change " ^ whole;
            ]
          in
          first t node (unfold @ ("simpl" :: changes)) (go_on [])
      | Arithmetic [] ->
          let replace by =
            sprintf "replace %s with %s by %s" before after by
            :: List.map (fun k -> sprintf "replace %s with %s at %d by %s" before after k by) places
          in
          first t node (List.concat_map replace t.deciders) (go_on [])
      | _ ->
          citing_or_naming t node step.why @@ fun node forms premises ->
          let arrow = if step.backward then "<- " else if t.ssreflect then "-> " else "" in
          let plain form =
            if t.ssreflect then
              [
                sprintf "rewrite %s%s" (if step.backward then "-" else "") form;
                sprintf "rewrite %s%s" arrow form;
              ]
            else [ sprintf "rewrite %s%s" arrow form ]
          in
          let at form k =
            [
              sprintf "rewrite %s%s at %d" arrow form k;
              sprintf "pattern %s at %d; rewrite %s%s" before k arrow form;
            ]
          in
          let exact =
            List.rev (Amounts.first 2 (List.rev forms))
            |> List.filter (fun form -> List.length forms = 1 || form <> List.hd forms)
          in
          let exact = if exact = [] then forms else exact in
          first t node
            (List.concat_map plain forms
            @ List.concat_map (fun k -> List.concat_map (fun form -> at form k) exact) places)
            (go_on premises))

let tell runner node store ~ssreflect ~seconds derivation =
  let deciders = Arithmetic.(tactics (reach ())) in
  let t =
    { runner; store; ssreflect; deadline = Unix.gettimeofday () +. seconds; deciders; doubts = [] }
  in
  let plan = or_open t derivation (by_rule t node derivation) in
  (plan, t.doubts)
