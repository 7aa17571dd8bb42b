(** Run this with: tactician-store exec -- coqtop -batch -l examples/Inside.v *)
From TacticianStore Require Import Tactics.
Require Import List.

Lemma length_twice (l : list nat) : length (l ++ rev l) = length l + length l.
Proof.
  Suggest.
  synth.
Qed.
