let current_state = Vernacstate.freeze_full_state

let restore state =
  Vernacstate.Interp.invalidate_cache ();
  Vernacstate.unfreeze_full_state state

let lemmas (state : Vernacstate.t) = state.interp.lemmas

let with_lemmas (state : Vernacstate.t) lemmas =
  { state with interp = { state.interp with lemmas } }

let obligations (state : Vernacstate.t) = state.interp.program
