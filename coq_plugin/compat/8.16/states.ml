let current_state () = Vernacstate.freeze_interp_state ~marshallable:false

let restore state =
  Vernacstate.invalidate_cache ();
  Vernacstate.unfreeze_interp_state state

let lemmas (state : Vernacstate.t) = state.lemmas
let with_lemmas (state : Vernacstate.t) lemmas = { state with lemmas }
let obligations (state : Vernacstate.t) = state.program
