let parse_in (state : Vernacstate.t) entry =
  Grammar.unfreeze (Vernacstate.Synterp.parsing state.synterp);
  Grammar.Entry.parse entry
