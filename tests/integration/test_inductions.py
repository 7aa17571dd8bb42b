"""The plugin's choice of an induction, and its conjectures."""

import random

import pytest

from installed_coq import STDLIB
from lemma_runners import lemmas

PRELUDE = f"""
    From {STDLIB} Require Import List. Import ListNotations.
    Fixpoint total l := match l with [] => 0 | x :: l => x + total l end.
    Fixpoint loop l a := match l with [] => a | x :: l => loop l (a + x) end.
    Fixpoint halve n := match n with S (S n) => S (halve n) | _ => 0 end.
    Fixpoint run p s := match p with [] => Some s | true :: p => run p (S s) | _ => None end.
    Fixpoint twice n (s : nat) := match n with 0 => s | S n => id (twice n) (S s) end.
    Inductive reach : nat -> nat -> Prop :=
      here n : reach n n | on n m : reach n m -> reach n (S m).
"""
INDUCTIONS = {
    "forall a l, loop l a = a + total l": "revert a; induction l",
    "forall l m, total (l ++ m) = total l + total m": "induction l",
    "forall p s t, run p s = Some t -> s <= t": "revert s t H; induction p",
    "forall n s, twice n s = n + s": "revert s; induction n",
    "forall m, reach 1 m -> 0 < m": "remember (1) as u eqn:E in H; revert E; induction H",
    "forall n, halve n <= n": "revert n; fix IH 1",
}


def introduced(runner):
    return runner.run(runner.root, ["intros"], 5)[0].nodes[0]


def conjectured(runner, node):
    found = runner.recursion.conjectures(node, [], above=[node], terms=1200, seconds=30)
    return {each.statement: each for each in found}


def test_the_induction_follows_the_recursion_and_generalises_what_changes(tmp_path):
    with lemmas(tmp_path, PRELUDE, *INDUCTIONS) as runners:
        for runner, expected in zip(runners, INDUCTIONS.values(), strict=True):
            best = next(iter(runner.recursion.inductions(node := introduced(runner))))
            assert best == expected or ("fix" in expected and best.startswith(expected))
            assert runner.run(node, [best], 5)[0].failure is None


def test_a_stuck_goal_is_generalised_as_far_as_it_holds(tmp_path):
    statements = {
        "forall l, loop l 0 = total l": "forall (l : list nat) (a : nat), loop l a = total l + a",
        "forall l, total (rev l ++ rev l) = total (rev l) + total (rev l)": (
            "forall l l' : list nat, total (l ++ l') = total l + total l'"
        ),
    }
    with lemmas(tmp_path, PRELUDE, *statements) as runners:
        for runner, expected in zip(runners, statements.values(), strict=True):
            assert expected in conjectured(runner, introduced(runner))


def random_program(choose):
    def term(atoms, depth):
        if not depth or choose.random() < 0.3:
            return choose.choice(atoms)
        return f"({term(atoms, depth - 1)} {choose.choice('+-*')} {term(atoms, depth - 1)})"

    step = term(["x", "a", "1"], 2)
    test = f"Nat.{choose.choice(['eqb', 'leb'])} x {choose.choice('012')}"
    return f"""
        Fixpoint go (l : list nat) (a : nat) := match l with [] => a | x :: l => go l {step} end.
        Fixpoint sift l := match l with
          [] => [] | x :: l => if {test} then sift l else x :: sift l end.
    """


@pytest.mark.parametrize("seed", range(3))
def test_coq_refutes_no_conjecture_about_a_random_program(tmp_path, seed):
    """Conjectures are tested by an evaluator of our own, and counterexamples by Coq's kernel."""
    prelude = PRELUDE + random_program(random.Random(seed))
    with lemmas(tmp_path, prelude, "forall l m, go (sift (l ++ m)) 0 = total (rev l)") as runners:
        runner = next(runners)
        found = conjectured(runner, introduced(runner))
        assert found
        for conjecture in found.values():
            (trial,) = runner.run(runner.root, [f"assert ({conjecture.in_full})"], 5)
            assert runner.goals.counterexample(trial.nodes[0], 0.05) is None, conjecture.statement
