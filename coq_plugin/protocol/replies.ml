open Wire

let name id = String (Names.Id.to_string id)
let mode reader = String (Option.cata Compat.mode_name "" (Reader.mode reader))

let lemma reader =
  let { Reader.lemma; at_body = state, mode; _ } = Option.get (Reader.open_attempt reader) in
  let extent = Extent.of_open_proof reader and source = Reader.source reader in
  let optional = Sections.optional state in
  let named =
    if optional == [] then Names.Id.Set.empty
    else Sections.named (snd (Source.excerpt source (lemma.body, snd extent.last)))
  in
  let span (start, stop) = List [ Int start; Int stop ] in
  Object
    ([
       ("name", name lemma.name);
       ("names", list name lemma.names);
       ("path", String lemma.path);
       ("line", Int (Source.line source lemma.statement));
       ("statement", Int lemma.statement);
       ("body", Int lemma.body);
       ("keyword", Option.cata span Null lemma.keyword);
       ("mode", String (Compat.mode_name mode));
       ("optional", list (fun (id, needs) -> List [ name id; Sections.to_json needs ]) optional);
       ("section", list name (Sections.variables ()));
       ("named", Sections.to_json named);
     ]
    @ Extent.to_json extent)

let nature reader runner =
  let lemma = Option.get (Reader.open_lemma reader) in
  let proof = List.hd (Compat.open_proofs (Reader.state reader)) in
  let sigma = (Proof.data proof).sigma and theorem = lemma.form = Theorem in
  let statements = List.map EConstr.of_constr (Compat.statements proof) and env = Global.env () in
  let least natures = String (Nature.to_string (List.fold_left min Nature.Specified natures)) in
  let of_goal (sigma, env, conclusion) = Nature.of_type ~theorem env sigma conclusion in
  let computes = lemma.form = Function || List.exists (Nature.must_compute env sigma) statements in
  Object
    [
      ("statement", least (List.map (Nature.of_type ~theorem env sigma) statements));
      ("goals", least (List.map of_goal (Runner.goals runner 0)));
      ("must_compute", Bool computes);
    ]
