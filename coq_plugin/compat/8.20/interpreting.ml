let interpret st sentence =
  Vernacinterp.interp ~intern:Vernacinterp.fs_intern ~verbosely:false ~st sentence
