"""Filling the holes of a sketch."""

import pytest

from mending import save
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Target

SETTINGS = SearchSettings(timeout=GUIDED_ONLY)
SKETCHES = """Require Import List.
Fixpoint double n := match n with 0 => 0 | S k => S (S (double k)) end.
Lemma whole n : double n = n + n.
Proof.
  induction n; admit.
Admitted.
Lemma partly (l : list nat) : length (l ++ nil) = length l /\\ length l < 2.
Proof.
  split. (* two parts *)
  - admit.
  - admit.
Admitted.
Lemma shared n : exists m, n < m /\\ m = 1 + (1 + n).
Proof.
  eexists. split.
  - admit.
  - admit.
Admitted.
"""


@pytest.fixture
def file(tmp_path):
    return str(save(tmp_path, "A.v", SKETCHES))


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_hole_is_closed_or_refuted(store, file, jobs, plain_coq_check):
    whole, partly, shared = sorted(
        store.fill([Target(file)], SETTINGS, jobs=jobs), key=lambda x: x.line
    )
    assert (whole.filled, partly.filled, shared.filled) == (2, 1, 2)
    assert plain_coq_check([whole, shared]).startswith("2 ")
    (hole,) = partly.holes
    assert (hole.number, hole.line, hole.stopped) == (2, 11, "refuted")
    assert (hole.goal, hole.hypotheses) == ("length l < 2", ("l : list nat",))
    assert hole.counterexample["l"].count("::") >= 2
    assert "(* two parts *)" in partly.partial and partly.partial.count("admit") == 1


def test_a_script_keeps_its_layout_and_the_files_own_holes(store, file):
    script = "- (* mine *)\n  assert (length l >= 0) by admit.\n  admit."
    filling = store.fill_script(file, 11, script.removeprefix("- "), SETTINGS, jobs=1)
    assert not filling.finished and filling.script.startswith("assert (length l >= 0) by ")
    assert [(each.number, each.goal) for each in filling.outcome.holes] == [(2, "length l < 2")]
    assert filling.outcome.partial.count("admit") == 2


def test_a_script_on_one_line_is_laid_out_and_can_be_written(store, file):
    filling = store.fill_script(
        file, 3, "induction n. - admit. - simpl. admit. Qed.", SETTINGS, jobs=1
    )
    assert filling.finished and filling.script.startswith(
        "induction n.\n- reflexivity.\n- simpl.\n  "
    )
    (patch,) = store.patches([filling.outcome])
    assert b"Proof.\n  induction n.\n  - reflexivity.\n" in patch.new


def test_a_script_that_fails_is_not_searched(store, file):
    filling = store.fill_script(file, 7, "split. rewrite app_asoc. admit.", SETTINGS)
    assert (filling.outcome.status, len(filling.outcome.goals)) == ("error", 2)
    assert "app_assoc" in filling.outcome.message


def test_a_hole_that_takes_all_its_time_costs_the_next_nothing(store, tmp_path):
    text = "Parameter P : nat -> Prop.\nGoal (forall n, P n -> P (n * n)) /\\ 1 = 1.\nAdmitted.\n"
    file = save(tmp_path, "A.v", text)
    outcome = store.fill_script(file, 2, "split; admit.", SearchSettings(timeout=1), jobs=1).outcome
    assert (outcome.filled, [each.number for each in outcome.holes]) == (1, [1])
    assert outcome.holes[0].counterexample is None


def test_the_command_writes_what_it_has_found(command_line, db_url, file):
    said = command_line("fill", f"{file}:partly", "--write", "-j", 1, url=db_url, status=1)
    assert "partly has 1 of 2 holes filled" in said and "left on line 11 is false for l = " in said
    with open(file) as written:
        assert written.read().count("admit") == SKETCHES.count("admit") - 1


def test_shelving_a_hole_does_not_fill_it(store, tmp_path):
    lemma = "Lemma {} n : P n -> P (S n) -> P (n * n).\n"
    shelving = "Proof. shelve. Unshelve. intros. apply all. Qed.\nEnd S.\n"
    above = f"Section S.\nHypothesis all : forall n, P n.\n{lemma.format('a')}{shelving}"
    file = save(tmp_path, "A.v", f"Parameter P : nat -> Prop.\n{above}{lemma.format('b')}Admitted.")
    outcome = store.fill_script(file, 7, "admit.", SearchSettings(timeout=1), jobs=1).outcome
    assert [each.message for each in outcome.holes] == [None]


def test_a_witness_may_be_a_constant_that_the_goal_lacks(store, tmp_path):
    text = """Inductive way := Far (w : way) | Near.
        Fixpoint go w (n : nat) := match w with Far w => S (go w n) | Near => n end.
        Goal forall n, exists w, go w n = n /\\ go w n <= n.\nAdmitted."""
    file = save(tmp_path, "A.v", text)
    filling = store.fill_script(file, 3, "intros n. admit.", SearchSettings(timeout=3), jobs=1)
    assert "exists Near" in filling.script
