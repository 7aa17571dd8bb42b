"""Theorems that need a lemma which nobody has stated."""

import json
import shutil
from pathlib import Path

import pytest

from installed_coq import STDLIB
from mending import complaint, mend, save
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Store, Target

CASES = Path(__file__).parents[1] / "cases"
LISTS = f"From {STDLIB} Require Import List Lia. Import ListNotations.\n"
LOOP = f"""{LISTS}
Fixpoint total l := match l with [] => 0 | x :: l => x + total l end.
Fixpoint loop l a := match l with [] => a | x :: l => loop l (a + x) end.
"""
# No test reaches the number at which `bump` goes wrong, so its lemma stays open.
BUMP = f"""{LISTS}
Definition bump n := if Nat.eqb n 40 then 0 else S n.
Fixpoint count (l : list nat) := match l with [] => 0 | _ :: l => bump (count l) end.
Lemma counted l : count l = length l.
Proof.
"""
BUMP_LEMMA = "forall n : nat, bump n = S n"


@pytest.fixture(scope="module")
def store(awkward):
    with Store(awkward.url) as opened:
        yield opened


def proved(store, path, timeout=GUIDED_ONLY, without=(), **how):
    settings = SearchSettings(timeout=timeout, without=without)
    return list(store.prove([Target(str(path))], settings, jobs=1, **how))


@pytest.mark.parametrize(
    "case",
    [*sorted(CASES.glob("induction/*.v")), CASES / "development" / "CompilerBare.v"],
    ids=lambda case: case.stem,
)
def test_the_missing_lemma_is_stated_and_proved(store, tmp_path, case):
    outcomes, _ = mend(store, path := Path(shutil.copy(case, tmp_path)))
    assert "Admitted" not in path.read_text() and complaint(path) == ""
    first = next(iter(outcomes.values()))
    # In SumLoop, the search may get there first, by generalising after a case split.
    assert first.conjectures or (case.stem == "SumLoop" and "revert" in first.proof)
    for statement in first.conjectures:
        assert f" : {statement})" in " ".join(first.proof.split())
    for outcome in outcomes.values():
        assert len(outcome.proof.splitlines()) <= 20 and "match goal" not in outcome.proof


def test_conjecturing_can_be_switched_off(store, tmp_path):
    source = f"{LOOP}Lemma a l : loop l 0 = total l.\nAdmitted.\n"
    path, trace = save(tmp_path, "A.v", source), tmp_path / "trace.jsonl"
    (outcome,) = proved(store, path, 1, ("conjecture",), trace=trace)
    assert outcome.conjectures == ()
    events = {json.loads(line)["event"] for line in trace.read_text().splitlines()}
    assert events == {"goal", "tactic", "end"}


def test_a_helper_serves_the_rest_of_the_file(store, tmp_path):
    lemmas = "Lemma a l : loop l 0 = total l.\nAdmitted.\nLemma b l : loop l 5 = 5 + total l.\n"
    path, trace = save(tmp_path, "A.v", f"{LOOP}{lemmas}Admitted.\n"), tmp_path / "trace.jsonl"
    first, second = proved(store, path, trace=trace)
    assert len(first.conjectures) == 1 and second.conjectures == first.conjectures
    events = map(json.loads, trace.read_text().splitlines())
    assert {each["name"] for each in events if each.get("step") == "conjecture"} == {"a"}


def test_an_unproved_helper_is_the_partial_proof(store, tmp_path):
    (outcome,) = proved(store, path := save(tmp_path, "A.v", f"{BUMP}Admitted.\n"), 4, partial=True)
    assert (outcome.status, outcome.conjectures) == ("unproved", ())
    assert outcome.message == f"This holds if you prove that {BUMP_LEMMA}."
    assert [each.goal for each in outcome.goals] == [BUMP_LEMMA]
    (patch,) = store.patches([outcome])
    patch.write()
    assert path.read_text().count("admit") == 1 and complaint(path) == ""


def test_suggest_offers_the_unproved_helper(store, tmp_path):
    path = save(tmp_path, "A.v", f"{BUMP}Admitted.\n")
    best = store.suggest(path, path.read_text().count("\n"), look_ahead=4)[0]
    assert (best.origin, best.proof) == ("conjecture", None)
    assert best.tactic.startswith("assert") and best.goals[0].goal == BUMP_LEMMA


def test_synth_states_a_helper_or_says_which_it_lacks(store, tmp_path):
    loop = LOOP.removeprefix(LISTS)
    source = f"{BUMP}synth 4.\nQed.\n{loop}Lemma a l : loop l 0 = total l.\nProof. synth. Qed.\n"
    lacking, found = proved(store, save(tmp_path, "A.v", source), keep_begun=True)
    assert BUMP_LEMMA in lacking.message
    assert found.status == "proved" and len(found.conjectures) == 1
