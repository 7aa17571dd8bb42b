type t = { kind : Error_kind.t; name : string option; span : (int * int) option; text : string }

let message e = Pp.string_of_ppcmds (CErrors.print e)
let own ?(kind = Error_kind.Other) text = { kind; name = None; span = None; text }

let of_message text =
  let kind, name = Error_text.classify text in
  { kind; name; span = None; text }

let rec by_constructor : exn -> (Error_kind.t * string option) option = function
  | Logic_monad.TacticFailure e -> by_constructor e
  | Nametab.GlobalizationError name ->
      Some (Unknown_reference, Some (Libnames.string_of_qualid name))
  | Pretype_errors.PretypeError (_, _, VarNotFound name) ->
      Some (Unknown_reference, Some (Names.Id.to_string name))
  | Logic.RefinerError (_, _, NoSuchHyp name) -> Some (Unusable_name, Some (Names.Id.to_string name))
  | Proofview.SizeMismatch _ -> Some (Branches, None)
  (* These print the user's terms, whose words must not be taken for Coq's. *)
  | Pretype_errors.PretypeError (_, _, (CannotUnify _ | ActualTypeNotCoercible _)) ->
      Some (Other, None)
  | e -> if Compat.is_syntax_error e then Some (Syntax, None) else None

let of_exn ?span e =
  let text = message e in
  match by_constructor e with
  | Some (kind, name) -> { kind; name; span; text }
  | None -> { (of_message text) with span }

let span_within (start, stop) info =
  match Loc.get_loc info with
  | Some loc when start <= loc.bp && loc.bp < stop -> Some (loc.bp, min loc.ep stop)
  | _ -> None

let to_json =
  let note { kind; text; _ } = if kind = Deprecated then Error_text.deprecation_note text else "" in
  Request.row "ErrorInfo"
    Wire.
      [
        ("kind", fun e -> Error_kind.to_json e.kind);
        ("message", fun e -> String e.text);
        ("name", fun e -> Option.cata (fun name -> String name) Null e.name);
        ("span", fun e -> Option.cata (fun (a, b) -> List [ Int a; Int b ]) Null e.span);
        ("note", fun e -> String (note e));
      ]
