open Context.Named.Declaration

type values = (string * string) list

let ( let* ) = Option.bind

(* The variables so far are defined in [env]. The hypotheses are not in it, so that none is used to
   prove another. *)
type instance = {
  env : Environ.env;
  values : (Names.Id.t * EConstr.t) list;
  premises : EConstr.t list;
}

let give random sigma size instance name typ =
  let { env; values; premises } = instance in
  if Operator.is_proposition env sigma typ then
    if Truth.guess env sigma typ = Fails then None
    else Some { instance with premises = typ :: premises }
  else
    let* value = Samples.draw random env sigma ~size typ in
    Some { instance with env = Compat.define name value typ env; values = (name, value) :: values }

(* An instance whose hypotheses may hold, with its conclusion. *)
let instantiate random size (sigma, env, conclusion) =
  let give = give random sigma size in
  let declare declaration instance =
    let* instance = instance in
    match declaration with
    | LocalDef _ -> Some { instance with env = Compat.push_hypothesis declaration instance.env }
    | LocalAssum (_, typ) -> give instance (get_id declaration) typ
  in
  let rec enter instance claim =
    match Compat.view sigma (Reductionops.whd_all instance.env sigma claim) with
    | Binder ("forall", name, [ typ ], rest) ->
        let name = match name with Name id -> id | Anonymous -> Names.Id.of_string "x" in
        let name = Namegen.next_ident_away_from name (Compat.has_variable instance.env) in
        let* instance = give instance name typ in
        enter instance (EConstr.Vars.subst1 (EConstr.mkVar name) rest)
    | _ -> Some (instance, claim)
  in
  let bare = Environ.reset_with_named_context Environ.empty_named_context_val env in
  let start = Some { env = bare; values = []; premises = [] } in
  let* instance = List.fold_right declare (EConstr.named_context env) start in
  enter instance conclusion

let sizes = [ (0, 8); (1, 60); (2, 150); (3, 200); (5, 150); (12, 60) ] (* each with its draws *)
let words_a_second = 2.5e8 (* about what one core allocates *)
let share_of_a_draw = 0.2
let most_failures = 40 (* of the tactic, or of Coq to compute, before the goal is given up *)

let find ~effort ~seconds ((sigma, _, _) as goal) =
  let random = Random.State.make [| 0 |] and deadline = Unix.gettimeofday () +. seconds in
  let budget = effort *. words_a_second in
  let left = ref budget in
  let seen = Hashtbl.create 64 and failures = ref 0 in
  let is_new { values; _ } =
    let key = List.map (fun (_, value) -> (Outline.of_term sigma value).digest) values in
    let key = List.fold_left Outline.mix 0 key in
    (not (Hashtbl.mem seen key))
    &&
    (Hashtbl.add seen key ();
     true)
  in
  let attempt size () =
    let* ({ env; values; premises } as instance), claim = instantiate random size goal in
    if (not (is_new instance)) || Truth.guess env sigma claim = Holds then None
    else
      let falsity = Compat.prelude "False" [||] in
      if List.for_all (Truth.is_provable env sigma) (EConstr.mkArrowR claim falsity :: premises)
      then
        let shown (name, value) = (Names.Id.to_string name, Proposal.text env sigma value) in
        Some (List.rev_map shown values)
      else (
        incr failures;
        None)
  in
  (* A term that needs a hypothesis makes Coq raise anything, since those are not in the context. *)
  let draw size =
    if !left <= 0. || !failures > most_failures || Unix.gettimeofday () > deadline then None
    else
      (* A statement with no variable has only its first draw. *)
      let words = if !left = budget then budget else Float.min !left (share_of_a_draw *. budget) in
      let outcome, used = Deadline.within_words words ~deadline (attempt size) in
      left := !left -. used;
      match outcome with
      | Done found -> found
      | Late | Failed _ ->
          incr failures;
          None
  in
  List.find_map draw (List.concat_map (fun (size, draws) -> List.init draws (fun _ -> size)) sizes)

let tested = Hashtbl.create 16

(* A declaration stays the very same value until the file is read again, or its section ends. *)
let of_admitted ~effort ~seconds constant =
  let env = Global.env () and declared = Global.lookup_constant constant in
  let key = (Names.Constant.to_string constant, effort) and began = Unix.gettimeofday () in
  let test () =
    let sigma, term = Evd.fresh_global env (Evd.from_env env) (ConstRef constant) in
    let claim = Retyping.get_type_of env sigma term in
    if Operator.is_proposition env sigma claim then find ~effort ~seconds (sigma, env, claim)
    else None
  in
  match Hashtbl.find_opt tested key with
  | _ when Declareops.constant_has_body declared -> None
  | Some (same, found) when same == declared -> found
  | _ ->
      let found = test () in
      if Unix.gettimeofday () -. began < seconds then Hashtbl.replace tested key (declared, found);
      found
