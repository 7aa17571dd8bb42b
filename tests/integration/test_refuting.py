"""Counterexamples."""

import random
import threading
import time

import psutil

from installed_coq import STDLIB
from lemma_runners import lemmas
from tactician_store import SearchSettings, Target
from tactician_store.budget import REFUTING_EFFORT
from tactician_store.results import lemma_remarks

PRELUDE = f"""
From {STDLIB} Require Import List ZArith.
Inductive tree (A : Type) := leaf | node (l : tree A) (x : A) (r : tree A).
Fixpoint mirror {{A}} (t : tree A) :=
  match t with leaf _ => t | node _ l x r => node _ (mirror r) x (mirror l) end.
Inductive even : nat -> Prop := zero : even 0 | more n : even n -> even (S (S n)).
Definition commutes {{A}} (f : A -> A -> A) := forall a b, f a b = f b a.
Parameter secret : nat -> nat.
"""


def refutations(tmp_path, prelude, statements):
    with lemmas(tmp_path, prelude, *statements) as runners:
        return [runner.goals.counterexample(runner.root, 30) for runner in runners]


def test_false_statements_are_refuted_and_true_ones_are_not(tmp_path):
    false = (
        "1 = 2",
        "forall n, n <> 0 -> n - 1 < 1 -> n = 0",
        "forall (A : Type) (l m : list A), rev (l ++ m) = rev l ++ rev m",
        "forall t : tree bool, mirror t = t",
        "forall a b : Z, (a <= b -> a * a <= b * b)%Z",
        "forall P Q : Prop, P \\/ Q <-> P",
        "forall n, even n -> even (n + 1)",
        "forall (l : list nat) x, NoDup l -> NoDup (x :: l)",
        "forall (f : nat -> nat) l, map f l = l",
        "commutes Nat.sub",
    )
    open_or_true = (
        "forall n, even n -> even (n + 2)",
        "forall n, secret n = n",
        "forall n, (forall m, n < m) -> False",
        "forall n, exists m, n < m",
        "forall (x : False) (e : Empty_set), 1 = 2",
        "forall (n : nat) (p : n = n), p = p",
        "forall x : {n | n > 3}, proj1_sig x > 2",
        "commutes Nat.add",
    )
    found = refutations(tmp_path, PRELUDE, false + open_or_true)
    refuted = [
        x for x, values in zip(false + open_or_true, found, strict=True) if values is not None
    ]
    assert refuted == list(false)
    assert found[:2] == [{}, {"n": "1"}]


def test_a_sections_variables_get_values_that_meet_its_hypotheses(tmp_path):
    prelude = """Section S. Variables (A : Type) (k : nat). Hypothesis large : 2 <= k.
        Definition twice (l : list A) := app l l."""
    statements = ("k <> 0", "k <> 2", "forall l, twice l = l")
    true, false, general = refutations(tmp_path, prelude, statements)
    assert (true, false, general["A"]) == (None, {"A": "nat", "k": "2"}, "nat")


def test_what_is_reported_of_random_comparisons_is_so(tmp_path):
    chance = random.Random(0)

    def side():
        return f"{chance.choice('ab12')} {chance.choice('+*')} {chance.choice('ab12')}"

    claims = [f"{side()} <= {side()}" for _ in range(40)]
    found = refutations(tmp_path, "", [f"forall a b : nat, {claim}" for claim in claims])
    for claim, values in zip(claims, found, strict=True):
        holds = all(eval(claim, {"a": a, "b": b}) for a in range(5) for b in range(5))
        assert (values is None) == holds, claim
        assert holds or not eval(claim, {name: int(value) for name, value in values.items()})


def test_prove_says_so_at_once(store, write_project):
    root = write_project(A="Lemma wrong n : n + 1 = 1 + 0 \\/ n > 1. Proof. right. Admitted.")
    wanted, settings = [Target(str(root / "A.v"))], SearchSettings(timeout=86_400)
    (outcome,) = store.prove(wanted, settings, keep_begun=True, jobs=1)
    assert (outcome.status, outcome.counterexample) == ("unproved", {"n": "1"})
    assert lemma_remarks(outcome) == ["The statement is false for n = 1."]


def test_a_counterexample_does_not_depend_on_the_load(tmp_path):
    """Coq is held up for a while again and again, as on a busy machine."""
    with lemmas(tmp_path, "", "49 * 49 = 49") as runners:
        runner, done = next(iter(runners)), threading.Event()
        coq = psutil.Process(runner._link.channel.pid)

        def hold_up():
            while not done.wait(0.01):
                coq.suspend()
                time.sleep(0.15)
                coq.resume()

        (thread := threading.Thread(target=hold_up)).start()
        try:
            assert runner.goals.counterexample(runner.root, REFUTING_EFFORT) == {}
        finally:
            done.set()
            thread.join()


def test_its_work_is_bounded(tmp_path):
    with lemmas(tmp_path, "", "Nat.pow 9 (Nat.pow 9 9) = 0") as runners:
        runner = next(iter(runners))
        assert runner.goals.counterexample(runner.root, 0.05) is None
        assert runner.seconds_left() > 0
