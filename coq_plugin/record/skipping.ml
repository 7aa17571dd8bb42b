open Names

type stored = { context : string; length : int; digest : string; variables : string list }

type skipped = {
  statement : int;
  constant : Constant.t;
  proof : Reader.t;  (** a branch that has yet to read it *)
  mutable rests_on : GlobRef.t list option;
}

type t = { known : (string, int * stored) Hashtbl.t; mutable skipped : skipped list }

let create () = { known = Hashtbl.create 64; skipped = [] }

let know skipping proofs =
  Hashtbl.reset skipping.known;
  List.iteri (fun i stored -> Hashtbl.add skipping.known stored.context (i, stored)) proofs

(* [Admitted] takes the variables that the term so far mentions, and checks no type. *)
let mention variables proof =
  let { Proof.sigma; goals; _ } = Proof.data proof in
  let is_taken name = List.mem (Id.to_string name) variables in
  let taken = List.filter is_taken (Termops.ids_of_named_context (Global.named_context ())) in
  let term = EConstr.applist (EConstr.mkProp, List.map EConstr.mkVar taken) in
  Compat.with_evars proof
    (List.fold_left (fun sigma goal -> Evd.define goal term sigma) sigma goals)

let admit reader name variables =
  let branch = Reader.branch reader "Admitted." in
  Reader.map_state branch (Compat.map_proof (mention variables));
  match Reader.read_all branch with
  | () when Sections.taken name = Some (List.sort compare variables) -> Some branch
  | () | (exception Reader.Refused _) -> None

let skip skipping reader stated ~before =
  let { Reader.lemma; context; stated = start; _ } = Option.get (Reader.open_attempt reader) in
  let source = Reader.source reader in
  let text = Source.text source in
  let here (position, { length; digest; variables; _ }) =
    match Source.unix_stop source ~start ~length with
    | Some stop
      when stop <= before
           && (stop = String.length text || text.[stop] <= ' ')
           && Digest.to_hex (Digest.string (Source.unix_text source (start, stop))) = digest ->
        Some (position, stop - start, variables)
    | _ -> None
  in
  Option.bind (List.find_map here (Hashtbl.find_all skipping.known (Digest.to_hex context)))
  @@ fun (position, length, variables) ->
  let at_statement = Reader.branch_at stated "" in
  match admit at_statement lemma.name variables with
  | None ->
      Compat.restore (Reader.state reader);
      None
  | Some branch ->
      let proof = Reader.branch_at stated (String.sub text start length) in
      let constant = Compat.constant_here lemma.name in
      skipping.skipped <-
        { statement = lemma.statement; constant; proof; rests_on = None } :: skipping.skipped;
      Reader.adopt reader branch;
      Reader.seek reader (start + length);
      Some position

let forget skipping ~from =
  skipping.skipped <- List.filter (fun each -> each.statement < from) skipping.skipped

let restate skipping name =
  let constant = Compat.constant_here name in
  let is_other each = not (Constant.UserOrd.equal each.constant constant) in
  if not (List.for_all is_other skipping.skipped) then
    skipping.skipped <- List.filter is_other skipping.skipped

let run each =
  let reader = Reader.branch each.proof (Source.text (Reader.source each.proof)) in
  Compat.restore (Reader.state reader);
  Reader.read_to_ending reader;
  let proof = List.hd (Compat.open_proofs (Reader.state reader)) in
  Assumed.of_terms (Compat.statements proof @ Compat.proof_terms proof (Proof.data proof).sigma)

let through skipping assumptions =
  let exception Copied in
  let seen = ref GlobRef.Set.empty and found = ref [] in
  let rec visit reference =
    if not (GlobRef.Set.mem reference !seen) then (
      seen := GlobRef.Set.add reference !seen;
      let is test each =
        match reference with ConstRef constant -> test each.constant constant | _ -> false
      in
      let has_label a b = Label.equal (Constant.label a) (Constant.label b) in
      match List.find_opt (is Constant.CanOrd.equal) skipping.skipped with
      | Some each ->
          if Option.is_empty each.rests_on then each.rests_on <- Some (run each);
          List.iter visit (Option.get each.rests_on)
      | None when Compat.is_in_this_file reference && List.exists (is has_label) skipping.skipped ->
          raise Copied
      | None -> found := reference :: !found)
  in
  let state = Compat.current_state () in
  Fun.protect ~finally:(fun () -> Compat.restore state) @@ fun () ->
  match List.iter visit assumptions with () -> Some !found | exception Copied -> None
