type summary = { number : int; key : int; focused : int; unfocused : int; shelved : int }
type place = { state : Compat.state; mode : Compat.mode option }

type t = {
  around : int;  (** how many proofs are open around ours *)
  places : (int, place) Hashtbl.t;
  failures : (int, Compat.state * exn * (int * int) option) Hashtbl.t;
}

let keep table value =
  let number = Hashtbl.length table in
  Hashtbl.add table number value;
  number

let start reader =
  let around = Reader.depth reader - 1 in
  let stepper = { around; places = Hashtbl.create 256; failures = Hashtbl.create 256 } in
  ignore (keep stepper.places { state = Reader.state reader; mode = Reader.mode reader });
  stepper

let goals stepper number : Gaps.t =
  let { state; _ } = Hashtbl.find stepper.places number in
  let proof = Gaps.own_proof ~around:stepper.around state in
  { state; proof; goals = (Proof.data proof).goals }

let summary_of_proof stepper number =
  let { Gaps.proof; goals; _ } = goals stepper number in
  let { Proof.sigma; stack; _ } = Proof.data proof in
  let count goals = List.length (List.filter_map (Proofview.Unsafe.advance sigma) goals) in
  let unfocused = List.fold_left (fun n (before, after) -> n + count (before @ after)) 0 stack in
  let key = Outline.mix (Runner.key sigma goals) (Outline.mix unfocused (List.length stack)) in
  { number; key; focused = List.length goals; unfocused; shelved = count (Evd.shelf sigma) }

let summary stepper number =
  if stepper.around >= 0 then summary_of_proof stepper number
  else { number; key = 0; focused = 0; unfocused = 0; shelved = 0 }

let rec run ~commands input place =
  match Compat.parse place.state place.mode input with
  | None -> place
  | Some sentence ->
      if not (commands || Reader.is_plain_step sentence) then
        CErrors.user_err (Pp.str "A proof may hold only tactics.");
      run ~commands input
        (match Reader.kind_of sentence with
        | Mode mode -> { place with mode = Some mode }
        | _ -> { place with state = Compat.interpret place.state sentence })

let step stepper number ~seconds ~commands text =
  let before = Hashtbl.find stepper.places number in
  let advance () =
    summary stepper (keep stepper.places (run ~commands (Compat.input text) before))
  in
  match Deadline.within seconds advance with
  | Done after -> Ok after
  | Failed e ->
      let span = Error_info.span_within (0, String.length text) (Exninfo.info e) in
      Error (keep stepper.failures (before.state, e, span))
  | Late ->
      Compat.restore before.state;
      Error (-1)

let explain stepper number =
  let state, e, span = Hashtbl.find stepper.failures number in
  Compat.restore state;
  match Deadline.within 1. (fun () -> Error_info.of_exn ?span e) with
  | Done error -> error
  | Failed _ | Late -> Error_info.own "Coq refuses it."
