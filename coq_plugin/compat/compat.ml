(* [Variant] is made at build time. For each name of a file in the folders 8.16, 8.17 and so on, it
   holds the newest file that is no newer than the Coq at hand. *)

include Forms
include Variant
include Sentences
include Proofs
include Terms
include Editing
