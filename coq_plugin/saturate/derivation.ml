type assumption = { mutable name : Names.Id.t option }

type t = { claim : Ground.t; by : rule }

and rule =
  | Assumed of assumption
  | Instance of source * argument list * t list
  | Applied of t * t
  | Part of t
  | Both of t * t
  | Left of t
  | Right of t
  | Witness of Ground.t * t
  | Trivial
  | Chain of step list
  | Rewritten of step list * t
  | Converted
  | Constructors of t
  | Inverted of t
  | Absurd of t
  | Arithmetic of t list
  | Supposed of binder list * t
  | Cases of t * (binder list * t) list

and source = Lemma of Names.GlobRef.t | Fact of t
and argument = Premise | Value of Names.Name.t * EConstr.t option
and binder = Variable of Names.Id.t | Hypothesis of assumption
and step = { path : int list; before : Ground.t; after : Ground.t; why : t; backward : bool }

type doubts = int list

let parts derivation =
  let reasons = List.map (fun step -> step.why) in
  match derivation.by with
  | Assumed _ | Trivial | Converted -> []
  | Instance (Lemma _, _, premises) | Arithmetic premises -> premises
  | Instance (Fact fact, _, premises) -> fact :: premises
  | Applied (a, b) | Both (a, b) -> [ a; b ]
  | Part a
  | Left a
  | Right a
  | Witness (_, a)
  | Constructors a
  | Inverted a
  | Absurd a
  | Supposed (_, a) ->
      [ a ]
  | Chain steps -> reasons steps
  | Rewritten (steps, rest) -> rest :: reasons steps
  | Cases (split, branches) -> split :: List.map snd branches

let rec uses assumption derivation =
  match derivation.by with
  | Assumed other -> other == assumption
  | _ -> List.exists (uses assumption) (parts derivation)

let rec direct derivation =
  let rec same other =
    match other.by with
    | _ when other.claim == derivation.claim && other != derivation -> Some other
    | Supposed _ | Cases _ -> None
    | _ -> List.find_map same (parts other)
  in
  Option.cata direct derivation (same derivation)

let reversed step =
  { step with before = step.after; after = step.before; backward = not step.backward }

let under position step = { step with path = position :: step.path }

let rec culprits derivation =
  let of_step step =
    if step.why.claim.op.kind = Relation then [ step.why.claim.op.symbol ] else []
  in
  match derivation.by with
  | Instance (Lemma lemma, _, _) -> [ Outline.label_of lemma ]
  | Inverted fact -> [ fact.claim.op.symbol ]
  | Applied (inner, _) | Part inner | Cases (inner, _) -> culprits inner
  | Chain (first :: _ as steps) | Rewritten ((first :: _ as steps), _) -> (
      match List.concat_map of_step steps with [] -> culprits first.why | relations -> relations)
  | _ -> []
