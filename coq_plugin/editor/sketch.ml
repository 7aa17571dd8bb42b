open Tactician_store_plugin

(* Newest first. The numbers of goals tell when they were made, and not when they were given up. *)
let (get : Evd.evar_map -> Evar.t list option), set = Compat.evar_map_slot "sketch"
let noted sigma = Option.default [] (get sigma)

let note (leaf : Compat.leaf) goal sigma =
  let mentions what = CString.string_contains ~where:leaf.text ~what in
  if mentions "admit" || mentions "give_up" then set sigma (goal :: noted sigma) else sigma

let holes proof =
  let { Proof.sigma; goals; stack; _ } = Proof.data proof in
  let undecided = List.filter_map (Proofview.Unsafe.advance sigma) in
  let given_up = undecided (Evar.Set.elements (Evd.given_up sigma)) in
  let in_order = List.filter (fun goal -> List.mem goal given_up) (undecided (noted sigma)) in
  let behind = List.concat_map (fun (before, after) -> before @ after) stack in
  (CList.uniquize (List.rev_append in_order given_up), undecided (goals @ behind))
