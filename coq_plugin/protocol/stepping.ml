open Request

type t = { stepper : Stepper.t; terms : Describe.table }

let state =
  let column name f = (name, fun (summary : Stepper.summary) -> Wire.Int (f summary)) in
  row "TextState"
    [
      column "number" (fun s -> s.number);
      column "key" (fun s -> s.key);
      column "focused" (fun s -> s.focused);
      column "unfocused" (fun s -> s.unfocused);
      column "shelved" (fun s -> s.shelved);
    ]

let start reader =
  let stepper = Stepper.start reader in
  ({ stepper; terms = Describe.table ~printed:true }, state (Stepper.summary stepper 0))

let stepper stepping = stepping.stepper

let look terms { Gaps.state; proof; goals } position =
  Compat.restore state;
  let sigma = (Proof.data proof).sigma in
  let env, conclusion = Compat.goal sigma (List.nth goals position) in
  Wire.Object (Searching.describe terms (sigma, env, conclusion))

let handlers =
  [
    handler "step"
      (let+ number = field "state" int
       and+ text = field "text" string
       and+ seconds = field "seconds" float
       and+ commands = field "commands" bool in
       fun { stepper; _ } ->
         Result.fold ~ok:state
           ~error:(fun failure -> Wire.Int failure)
           (Stepper.step stepper number ~seconds ~commands text));
    handler "query"
      (let+ number = field "state" int
       and+ text = field "text" string
       and+ seconds = field "seconds" float in
       fun { stepper; _ } ->
         let ask () = Stepper.step stepper number ~seconds ~commands:true text in
         match Heard.notices ask with
         | Ok _, said -> Wire.list (fun text -> Wire.String text) said
         | Error failure, _ -> Wire.Int failure);
    handler "explain"
      (let+ failure = field "failure" int in
       fun { stepper; _ } -> Error_info.to_json (Stepper.explain stepper failure));
    handler "look"
      (let+ number = field "state" int and+ position = field "goal" int in
       fun { stepper; terms } -> look terms (Stepper.goals stepper number) position);
  ]
