open Tactician_store_plugin

type replacement = { text : string; takes_period : bool }
type offer = { place : Loc.t; scripts : string list; replacement : replacement option }
type sentence = { running : Compat.leaf option; offers : offer list  (** newest first *) }

let (get : Evd.evar_map -> sentence option), set = Compat.evar_map_slot "offers"
let between = { running = None; offers = [] }
let sentence sigma = Option.default between (get sigma)
let enter leaf sigma = set sigma { (sentence sigma) with running = Some leaf }

let split (leaf : Compat.leaf) offers =
  let own, others = List.partition (fun offer -> offer.place.bp = leaf.place.bp) offers in
  (List.concat_map (fun offer -> offer.scripts) own, others)

let describe sigma =
  match sentence sigma with
  | { running = None; _ } -> Wire.Null
  | { running = Some ({ place; text; standing } as leaf); offers } ->
      let standing = match standing with Inner -> "inner" | Last -> "last" | Whole -> "whole" in
      Wire.(
        Object
          [
            ("start", Int place.bp);
            ("stop", Int place.ep);
            ("column", Int (place.bp - place.bol_pos));
            ("text", String text);
            ("standing", String standing);
            ("scripts", list (fun script -> String script) (fst (split leaf offers)));
          ])

let add ~script replacement sigma =
  match sentence sigma with
  | { running = None; _ } -> sigma
  | { running = Some leaf as running; offers } ->
      let earlier, others = split leaf offers in
      let offer = { place = leaf.place; scripts = earlier @ [ script ]; replacement } in
      set sigma { running; offers = offer :: others }

let make sigma =
  let offer (place : Loc.t) { text; takes_period } =
    let place = if takes_period then { place with ep = place.ep + 1 } else place in
    let message = "synth searches anew at each compilation. Replace it with its proof." in
    Compat.offer_replacement place ~message text
  in
  let each { place; replacement; _ } = Option.iter (offer place) replacement in
  List.iter each (List.rev (sentence sigma).offers);
  set sigma between
