open EConstr

type t = { ways : int; formula : EConstr.t Lazy.t; is_hidden : bool }

let ( let* ) = Option.bind
let most_rules = 48
let most_ways = 4

let rec exposed env sigma fuel term =
  let head, arguments = Compat.decompose_app sigma term in
  match kind sigma head with
  | Ind inductive -> Some (inductive, arguments)
  | LetIn (_, value, _, body) when arguments == [] ->
      exposed env sigma fuel (Vars.subst1 value body)
  | _ when fuel = 0 -> None
  | _ -> Option.bind (Compat.unfold_head env sigma term) (exposed env sigma (fuel - 1))

let exposed env sigma = exposed env sigma 4

(* A rule's binders as variables, newest first, and its conclusion. *)
let rec opened env sigma binders typ =
  match kind sigma typ with
  | Prod (name, domain, body) ->
      let variable = Names.Id.of_string (Printf.sprintf "rule'%d" (List.length binders)) in
      opened
        (Compat.assume variable domain env)
        sigma
        ((variable, name, domain) :: binders)
        (Vars.subst1 (mkVar variable) body)
  | LetIn (_, value, _, body) -> opened env sigma binders (Vars.subst1 value body)
  | _ -> (env, binders, typ)

(* What a rule's conclusion needs in order to be the fact. *)
type fit = { values : (Names.Id.t * EConstr.t) list; equations : (EConstr.t * EConstr.t) list }

exception Clash
exception Unreadable

let rec fitted sigma ~is_own ~on_constructor fit pattern actual =
  let head, patterns = Compat.decompose_app sigma pattern
  and other, actuals = Compat.decompose_app sigma actual in
  match (kind sigma head, kind sigma other) with
  | Var name, _ when patterns == [] && is_own name -> (
      match List.assoc_opt name fit.values with
      | None -> { fit with values = (name, actual) :: fit.values }
      | Some value when eq_constr sigma value actual -> fit
      | Some value -> { fit with equations = (actual, value) :: fit.equations })
  | Construct ((_, ours), _), Construct ((_, theirs), _)
    when ours <> theirs || List.length patterns = List.length actuals ->
      on_constructor ();
      if ours <> theirs then raise Clash;
      List.fold_left2 (fitted sigma ~is_own ~on_constructor) fit patterns actuals
  | _ when eq_constr sigma pattern actual -> fit
  | _ -> { fit with equations = (actual, pattern) :: fit.equations }

let rec joined connective ~none = function
  | [] -> Compat.prelude none [||]
  | [ last ] -> last
  | first :: rest -> Compat.prelude connective [| first; joined connective ~none rest |]

let premises env sigma binders { values; equations } =
  let rec filled term =
    match kind sigma term with
    | Var name -> Option.default term (List.assoc_opt name values)
    | _ -> map sigma filled term
  in
  let is_mentioned name =
    let holds = Termops.local_occur_var sigma name in
    List.exists (fun (_, _, typ) -> holds typ) binders
    || List.exists (fun (_, b) -> holds b) equations
  in
  let is_premise (name, _, typ) =
    (not (is_mentioned name)) && Operator.is_proposition env sigma typ
  in
  let facts, variables =
    List.partition is_premise
      (List.filter (fun (name, _, _) -> not (List.mem_assoc name values)) binders)
  in
  let equation (a, b) = Compat.prelude "eq" [| Retyping.get_type_of env sigma a; a; filled b |] in
  let all = List.rev_map equation equations @ List.rev_map (fun (_, _, typ) -> filled typ) facts in
  let exists body (variable, name, typ) =
    let rec bound depth term =
      if isVarId sigma variable term then mkRel depth
      else map_with_binders sigma succ bound depth term
    in
    Compat.prelude "ex" [| filled typ; mkLambda (name, filled typ, bound 1 body) |]
  in
  List.fold_left exists (joined "and" ~none:"True" all) variables

let is_plain env sigma inductive arguments =
  let op =
    Operator.of_tree env sigma (Outline.of_term sigma (applist (mkIndU inductive, arguments)))
  in
  (op.kind = Predicate || op.kind = Relation)
  && not (Compat.is_class (IndRef (fst inductive)) || Arithmetic.is_arithmetic op)

let of_fact ?(effort = ref 0) env sigma fact =
  let* ((name, instance) as inductive), arguments = exposed env sigma fact in
  let count, is_recursive = Compat.inductive_shape name and is_narrowed = ref false in
  let fixed = (fst (Global.lookup_inductive name)).mind_nparams in
  let is_constructed term = isConstruct sigma (fst (Compat.decompose_app sigma term)) in
  let way parameters indices number =
    let rule = applist (mkConstructU ((name, number + 1), instance), parameters) in
    let inner, binders, conclusion = opened env sigma [] (Retyping.get_type_of env sigma rule) in
    effort := !effort + 60 + (25 * List.length binders);
    let is_own name = List.exists (fun (own, _, _) -> Names.Id.equal own name) binders
    and on_constructor () = is_narrowed := true in
    let patterns =
      match exposed env sigma conclusion with
      | Some (_, all) when List.length all = List.length arguments -> CList.skipn fixed all
      | _ -> raise Unreadable
    in
    match
      List.fold_left2
        (fitted sigma ~is_own ~on_constructor)
        { values = []; equations = [] } patterns indices
    with
    | fit -> Some (lazy (premises inner sigma binders fit))
    | exception Clash -> None
  in
  if
    count > most_rules
    || List.length arguments < fixed
    || ((is_recursive || count > most_ways) && not (List.exists is_constructed arguments))
    || not (is_plain env sigma inductive arguments)
  then None
  else
    let parameters, indices = CList.chop fixed arguments in
    match List.filter_map (way parameters indices) (List.init count Fun.id) with
    | ways when List.length ways <= most_ways && (!is_narrowed || not is_recursive) ->
        Some
          {
            ways = List.length ways;
            formula = lazy (joined "or" ~none:"False" (List.map Lazy.force ways));
            is_hidden = not (isInd sigma (fst (Compat.decompose_app sigma fact)));
          }
    | _ | (exception Unreadable) -> None
