(* Here a nested lemma takes the place of the open one, which only the document manager keeps. *)
let interpret st sentence =
  let next = Vernacinterp.interp ~verbosely:false ~st sentence in
  match (lemmas st, Vernac_classifier.classify_vernac sentence, lemmas next) with
  | Some _, VtStartProof _, Some stack ->
      with_lemmas next (Some Vernacstate.LemmaStack.(push (lemmas st) (fst (pop stack))))
  | _ -> next
