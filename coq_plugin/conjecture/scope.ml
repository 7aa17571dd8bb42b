open Names

type t = {
  sigma : Evd.evar_map;
  mutable env : Environ.env;
  values : (Id.t, Value.t option array) Hashtbl.t;
  admissible : (int, int) Hashtbl.t;  (** the samples that have passed, by their order *)
  mutable examined : int;
}

let most_samples = 600
let fuel = 6_000

(* The first samples class the enumerated terms, so they are neither trivial nor large. *)
let size sample =
  let sizes = if sample < 24 then [| 3; 4; 5; 3; 2; 4 |] else [| 1; 3; 5; 2; 7; 4; 2; 6; 3 |] in
  sizes.(sample mod Array.length sizes)

let create env sigma =
  { sigma; env; values = Hashtbl.create 32; admissible = Hashtbl.create 64; examined = 0 }

let env scope = scope.env
let sigma scope = scope.sigma

let declare scope name typ =
  if not (Compat.has_variable scope.env name) then scope.env <- Compat.assume name typ scope.env

let is_fixed name = Compat.has_variable (Global.env ()) name

let rec value scope sample name =
  if not (Hashtbl.mem scope.values name) then
    Hashtbl.add scope.values name (Array.make most_samples None);
  let known = Hashtbl.find scope.values name in
  if Option.is_empty known.(sample) then known.(sample) <- Some (drawn scope sample name);
  Option.get known.(sample)

and drawn scope sample name =
  let computed term = Value.compile scope.sigma term [] in
  let draw () =
    match if is_fixed name then Compat.definition scope.env (VarRef name) else None with
    | Some body -> computed body
    | None ->
        let seed = Outline.mix (Outline.hash (Id.to_string name)) sample in
        let typ = EConstr.of_constr (Compat.type_of scope.env (VarRef name)) in
        Drawing.draw ~seed ~size:(size sample) (computed typ)
  in
  Option.default Value.Unknown (Value.run ~fuel (value scope sample) draw)

let compute scope ?given ?(fuel = fuel) sample f =
  match given with
  | None -> Value.run ~fuel (value scope sample) f
  | Some given ->
      let value name = try Id.Map.find name !given with Not_found -> value scope sample name in
      Value.run ~fuel value f

let truth sample claim =
  let seed = ref sample in
  let examples typ =
    incr seed;
    Drawing.examples ~seed:(Outline.mix sample !seed) typ
  in
  Judging.truth ~examples claim

let is_admissible scope sample =
  let fails declaration =
    let claim = EConstr.of_constr (Context.Named.Declaration.get_type declaration) in
    compute scope sample @@ fun () ->
    let claim = Value.compile scope.sigma claim [] in
    Judging.is_proposition claim && truth sample claim = Fails
  in
  List.for_all (fun each -> fails each <> Some true) (Global.named_context ())

let sample scope order =
  while Hashtbl.length scope.admissible <= order && scope.examined < most_samples do
    if is_admissible scope scope.examined then
      Hashtbl.add scope.admissible (Hashtbl.length scope.admissible) scope.examined;
    scope.examined <- scope.examined + 1
  done;
  Hashtbl.find_opt scope.admissible order
