(** Proves a goal from its hypotheses and the lemmas of the environment, by congruence closure with
    instantiation, linear arithmetic and a little case analysis. Its reasoning is constructive,
    except that it may use [classic] where the file has imported that axiom.

    It overlooks types, and takes every function to respect every declared equivalence, so what it
    finds is only a guess until Coq has run it. *)

type result = Proved of Ground.store * Derivation.t | Saturated | Unfinished

val prove :
  Premises.t ->
  Proposal.goal ->
  favoured:int list ->
  doubted:Derivation.doubts ->
  effort:int ->
  result
