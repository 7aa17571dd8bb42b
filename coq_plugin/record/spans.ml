open Ltac_plugin.Tacexpr

type token = string * Loc.t

let nesting text =
  let count wanted = List.length (String.split_on_char wanted text) in
  count '(' - count ')'

(* The tokens from the keywords that stand before the parenthesis at [name]. *)
let from_keyword tokens (name : Loc.t) =
  let before, rest = List.partition (fun (_, (loc : Loc.t)) -> loc.bp < name.bp) tokens in
  match List.rev before with
  | parenthesis :: (("proof", _) as proof) :: pose :: _ -> pose :: proof :: parenthesis :: rest
  | parenthesis :: keyword :: _ -> keyword :: parenthesis :: rest
  | _ -> rest

(* The place of a term or a tactic leaves out the parentheses around it. *)
let rec closing (last : Loc.t) depth = function
  | [] -> last
  | (text, (loc : Loc.t)) :: rest ->
      let depth = depth + nesting text in
      if loc.ep >= last.ep && depth <= 0 then loc else closing last depth rest

(* With ssreflect loaded, the place of the second tactic in [a; first [b | c]] starts at the bracket. *)
let rec with_first (loc : Loc.t) = function
  | ("first", keyword) :: ("[", (bracket : Loc.t)) :: _ when bracket.bp = loc.bp ->
      Loc.merge keyword loc
  | (_, (earlier : Loc.t)) :: rest when earlier.bp < loc.bp -> with_first loc rest
  | _ -> loc

let rec of_tactic tokens (tactic : Compat.tactic) =
  match (tactic.v, tactic.loc) with
  | TacAtom (TacAssert (_, _, by, Some { loc = Some name; _ }, term)), Some loc
    when loc.bp = name.bp -> (
      let last = match by with Some (Some by) -> of_tactic tokens by | _ -> term.loc in
      match from_keyword (Lazy.force tokens) name with
      | (_, first) :: _ as all -> Some (Loc.merge first (closing (Option.default name last) 0 all))
      | [] -> tactic.loc)
  | (TacFirst _ | TacOrelse _ | TacML _ | TacAlias _), Some loc ->
      Some (with_first loc (Lazy.force tokens))
  | _ -> tactic.loc
