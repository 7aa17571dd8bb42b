(* [Compat]'s part on the user's own Coq. *)

open Names
open Ltac_plugin
open Vernacexpr
open Forms
open Variant

let editor_plugin = "tactician-store.editor"
let announce_editor () = announce editor_plugin

(* The tokens, and the last one looked at. That is no further than the sentence's end, since an
   interactive Coq would wait for more. *)
let peek_sentence peek_nth stream =
  let is_selector : Tok.t -> bool = function
    | NUMBER _ | KEYWORD ("[" | "!") | IDENT "all" -> true
    | _ -> false
  in
  let rec peek n tokens =
    let token = peek_nth n stream in
    let placed () = (token, LStream.get_loc (LStream.count stream + n) stream) in
    match (token, tokens) with
    | Tok.KEYWORD ("." | "..."), _ -> (List.rev tokens, Some (placed ()))
    | EOI, _ | (KEYWORD ("{" | "}") | BULLET _), [] -> (List.rev tokens, None)
    | KEYWORD "{", (Tok.KEYWORD ":", _) :: _ when n <= 4 && is_selector (fst (CList.last tokens)) ->
        ([], None)
    | _ -> peek (n + 1) (placed () :: tokens)
  in
  let found = peek 0 [] in
  (* A syntax error is placed at the last token looked at. *)
  ignore (peek_nth 0 stream);
  found

let text_at tokens (span : Loc.t) =
  let out = Buffer.create 64 in
  let add previous (token, (loc : Loc.t)) =
    if span.bp <= loc.bp && loc.ep <= span.ep then (
      if Buffer.length out > 0 && loc.bp > previous then Buffer.add_char out ' ';
      Buffer.add_string out
        (match token with
        | Tok.QUOTATION (kind, text) -> kind ^ text
        | _ -> Tok.extract_string true token));
    loc.ep
  in
  ignore (List.fold_left add 0 tokens);
  Buffer.contents out

let leaf_at (tokens, ending) (place : Loc.t) =
  let has_token test = List.exists (fun (_, loc) -> test loc) tokens in
  let standing =
    match ending with
    | _ when has_token (fun (loc : Loc.t) -> loc.ep > place.ep) -> Inner
    | _ when has_token (fun (loc : Loc.t) -> loc.bp < place.bp) -> Last
    | Some (Tok.KEYWORD ".", (period : Loc.t)) when period.bp = place.ep -> Whole
    | _ -> Last
  in
  { place; text = text_at tokens place; standing }

let wrap_ltac_mode f =
  let entry = Grammar.Entry.of_parser "recorded_tactic_command" (wrapped_ltac_parser f) in
  ignore (Pvernac.register_proof_mode "Classic" (ltac_mode_of entry))

let rewrite_typed_tactics f =
  wrap_ltac_mode @@ fun peek_nth stream ->
  let ((tokens, _) as sentence) = peek_sentence peek_nth stream in
  let spelled (token, loc) =
    ((match token with Tok.KEYWORD text | IDENT text -> text | _ -> ""), loc)
  in
  let rewrite = f (lazy (List.map spelled tokens)) (leaf_at sentence) in
  fun expr -> (Proofs.map_tactic rewrite (CAst.make { control = []; attrs = []; expr })).v.expr

let declare_editor_tactic name run =
  let mltac_name = Tacexpr.{ mltac_plugin = editor_plugin; mltac_tactic = name } in
  Tacenv.register_ml_tactic mltac_name [| (fun arguments _ -> run arguments) |];
  fun arguments -> CAst.make (Tacexpr.TacML ({ mltac_name; mltac_index = 0 }, arguments))

let declare_leaf_marker f =
  let get wit value = Tacinterp.Value.cast (Genarg.topwit wit) value in
  let put wit value = Tacexpr.TacGeneric (None, Genarg.in_gen (Genarg.rawwit wit) value) in
  (* Of Ltac's values, an introduction pattern is the cheapest that keeps its location. *)
  let located = Tacarg.wit_simple_intropattern and standings = [ Inner; Last; Whole ] in
  let marker =
    declare_editor_tactic "marker" @@ fun arguments ->
    let nth = List.nth arguments in
    let place = Option.get (get located (nth 0)).loc and text = get Stdarg.wit_string (nth 1) in
    f { place; text; standing = List.nth standings (get Stdarg.wit_int (nth 2)) }
  in
  fun { place; text; standing } ->
    marker
      [
        put located (CAst.make ~loc:place (Tactypes.IntroForthcoming true));
        put Stdarg.wit_string text;
        put Stdarg.wit_int (CList.index0 ( = ) standing standings);
      ]

let declare_end_marker f =
  let run _ = Proofview.tclBIND Proofview.tclProofInfo (fun (proof, _) -> f proof) in
  declare_editor_tactic "end_marker" run []

let open_bullets proof =
  let is_open (_, bullet) =
    match Proof_bullet.put proof bullet with
    | _ -> false
    | exception e when CErrors.noncritical e -> true
  in
  let of_length n =
    Proof_bullet.
      [ (String.make n '-', Dash n); (String.make n '+', Plus n); (String.make n '*', Star n) ]
  in
  List.map fst (List.filter is_open (List.concat_map of_length [ 1; 2; 3; 4; 5 ]))

let seconds_symbol = Extend.TUopt (TUentry (Genarg.get_arg_tag Stdarg.wit_natural))
let lemmas_symbol = Extend.TUlist1sep (TUentry (Genarg.get_arg_tag Stdarg.wit_ref), ",")

let declare_advice_command name action =
  let open Vernacextend in
  let run seconds lemmas ?loc:_ ~atts:_ () =
    Commands.vtreadproof (fun ~pstate ->
        action seconds
          (List.map (fun l -> Smartlocate.global_with_alias l) lemmas)
          (Declare.Proof.get pstate))
  in
  let rule rest action =
    TyML (false, TyTerminal (name, TyNonTerminal (seconds_symbol, rest)), action, None)
  in
  extend_commands editor_plugin name classify_as_query
    [
      rule TyNil (fun seconds -> run seconds []);
      rule (TyTerminal ("using", TyNonTerminal (lemmas_symbol, TyNil))) run;
    ]

let declare_advice_tactic name action =
  let open Tacentries in
  let rule rest action = TyML (TyIdent (name, TyArg (seconds_symbol, rest)), action) in
  tactic_extend editor_plugin name ~level:0
    [
      rule TyNil (fun seconds _ -> action seconds []);
      rule
        (TyIdent ("using", TyArg (lemmas_symbol, TyNil)))
        (fun seconds lemmas _ -> action seconds lemmas);
    ]

let silenced = ref None
let users_warnings () = match !silenced with Some flags -> flags | None -> CWarnings.get_flags ()

let without_effects f =
  let warnings = CWarnings.get_flags () in
  let restore () =
    silenced := None;
    CWarnings.set_flags warnings
  in
  let quietly () =
    silenced := Some warnings;
    CWarnings.set_flags "-all";
    Flags.silently f ()
  in
  Fun.protect ~finally:restore (Vernacstate.System.protect quietly)

let constant_here name = Constant.make2 (Lib.current_mp ()) (Label.of_id name)

let is_proved constant =
  Environ.mem_constant constant (Global.env ())
  && Declareops.constant_has_body (Global.lookup_constant constant)
