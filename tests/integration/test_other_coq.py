"""Records that another version of Coq made, in one store with this version's."""

from pathlib import Path

import pytest

from installed_coq import CORE, STDLIB
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Target

CASES = Path(__file__).parents[1] / "cases" / "elsewhere"


@pytest.fixture(params=["8.16", "9.2"])
def mixed(request, store):
    assert store.import_project(CASES / f"{request.param}.jsonl").steps == 7
    return store


def test_features_do_not_depend_on_the_version(mixed, database):
    mixed.ingest(CASES, name="here")
    theirs, ours = (database.recording(file.version) for file in database.chosen_files())

    def features(recording, proof):
        states = (recording.states[step.state] for step in recording.proofs[proof].steps)
        terms = [term for state in states for term in (state.goal, *state.hypotheses)]
        return [recording.terms[term].features for term in terms]

    for proof in range(3):
        assert features(theirs, proof) == features(ours, proof)


def test_their_tactics_are_offered_with_this_versions_names(mixed, write_project):
    mixed.ingest_library("Stdlib.Bool.Bool")
    root = write_project(
        A="""
        Require Coq.Lists.List.
        Lemma a (l : list nat) : length (List.rev (List.rev l)) = length l.
        Admitted.
        """,
        B="Lemma b (c : bool) : negb (negb (negb (negb c))) = c.\nAdmitted.\n",
    )

    def offered(name, line):
        found = mixed.suggest(root / name, line, k=100)
        return {s.tactic: s for s in found if "elsewhere" in {x.project for x in s.sources}}

    assert len(offered("A.v", 3)["rewrite List.rev_involutive"].goals) == 1
    needs = offered("B.v", 2)["rewrite !negb_involutive"].imports
    assert needs == (f"Require Import {STDLIB}.Bool.Bool.",)
    settings = SearchSettings(timeout=GUIDED_ONLY)
    (outcome,) = mixed.prove([Target(str(root / "A.v"), 3)], settings, projects=["elsewhere"])
    assert outcome.status == "proved"


def test_each_name_of_the_standard_library_works(store):
    first, *others = (store.ingest_library(f"{name}.Init.Wf") for name in ("Coq", "Stdlib"))
    reports = [*first.dependencies, first]
    assert [each.project for each in reports] == [
        f"{name}.Init.Wf" for name in dict.fromkeys((CORE, STDLIB))
    ]
    assert sum(each.proofs for each in reports) > 3
    others.append(core := store.ingest_library("Corelib.Init.Wf"))
    assert [each.files_recorded for each in others] == [0, 0]
    assert core.project == f"{CORE}.Init.Wf"
