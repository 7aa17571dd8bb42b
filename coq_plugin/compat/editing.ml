(* [Compat]'s part on the user's own Coq. *)

open Names
open Ltac_plugin
open Vernacexpr
open Variant

let editor_plugin = "tactician-store.editor"
let announce_editor () = announce editor_plugin

(* Looks no further than the sentence's end, since an interactive Coq would wait for more. *)
let peek_sentence peek_nth stream =
  let is_selector : Tok.t -> bool = function
    | NUMBER _ | KEYWORD ("[" | "!") | IDENT "all" -> true
    | _ -> false
  in
  let rec peek n tokens =
    let token = peek_nth n stream in
    match (token, tokens) with
    | (Tok.KEYWORD ("." | "...") | EOI), _ | (KEYWORD ("{" | "}") | BULLET _), [] -> List.rev tokens
    | KEYWORD "{", (Tok.KEYWORD ":", _) :: _ when n <= 4 && is_selector (fst (CList.last tokens)) ->
        []
    | _ -> peek (n + 1) ((token, LStream.get_loc (LStream.count stream + n) stream) :: tokens)
  in
  let tokens = peek 0 [] in
  (* A syntax error is placed at the last token looked at. *)
  ignore (peek_nth 0 stream);
  tokens

let wrap_ltac_mode f =
  let entry = Grammar.Entry.of_parser "recorded_tactic_command" (wrapped_ltac_parser f) in
  ignore (Pvernac.register_proof_mode "Classic" (ltac_mode_of entry))

let rewrite_typed_tactics f =
  let text tokens (span : Loc.t) =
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
  in
  wrap_ltac_mode @@ fun peek_nth stream ->
  let tokens = peek_sentence peek_nth stream in
  fun expr -> (Proofs.map_tactic (f (text tokens)) (CAst.make { control = []; attrs = []; expr })).v.expr

let declare_text_marker f =
  let name = Tacexpr.{ mltac_plugin = editor_plugin; mltac_tactic = "marker" } in
  let get wit value = Tacinterp.Value.cast (Genarg.topwit wit) value in
  let put wit value = Tacexpr.TacGeneric (None, Genarg.in_gen (Genarg.rawwit wit) value) in
  let run arguments _ =
    let line = get Stdarg.wit_int (List.hd arguments)
    and text = get Stdarg.wit_string (CList.last arguments) in
    Proofview.tclBIND (Proofview.tclProofInfo [@alert "-deprecated"]) (fun (proof, _) ->
        f proof line text)
  in
  Tacenv.register_ml_tactic name [| run |];
  fun line text ->
    CAst.make
      (Tacexpr.TacML
         ( { mltac_name = name; mltac_index = 0 },
           [ put Stdarg.wit_int line; put Stdarg.wit_string text ] ))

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

let without_effects f =
  let warnings = CWarnings.get_flags () in
  let quietly () =
    CWarnings.set_flags "-all";
    Flags.silently f ()
  in
  Fun.protect ~finally:(fun () -> CWarnings.set_flags warnings) (Vernacstate.System.protect quietly)

let constant_here name = Constant.make2 (Lib.current_mp ()) (Label.of_id name)

let is_proved constant =
  Environ.mem_constant constant (Global.env ())
  && Declareops.constant_has_body (Global.lookup_constant constant)
