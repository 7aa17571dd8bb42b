"""What `prove` says of a lemma that it does not prove."""

import pytest

from tactician_store import SearchSettings, Target


def test_a_partial_proof_leaves_the_hard_goal_and_is_written_on_request(store, write_project):
    source = "Parameter hard : nat -> Prop.\nLemma a n : hard n /\\ n + 0 = n.\nProof.\nAdmitted.\n"
    path = write_project(A=source) / "A.v"
    (outcome,) = store.prove([Target(str(path))], SearchSettings(timeout=4), jobs=1, partial=True)
    assert (outcome.status, outcome.proof, outcome.counterexample) == ("unproved", None, None)
    assert outcome.partial.count("admit") == len(outcome.goals) > 0
    assert all("hard" in each.goal for each in outcome.goals)
    (patch,) = store.patches([outcome])
    patch.write()
    assert patch.unfinished == ("a",)
    assert "admit." in path.read_text() and path.read_text().endswith("Admitted.\n")
    assert store.ingest(path.parent).failures == ()


@pytest.mark.parametrize(
    "statement",
    ["forall n, good n", "forall n m : nat, m = m -> good n", "forall n m, m > 0 -> good n"],
)
def test_what_leaves_the_lemma_over_again_is_not_shown(store, write_project, statement):
    path = write_project(A=f"Parameter good : nat -> Prop.\nLemma a : {statement}.\nAdmitted.\n")
    (outcome,) = store.prove([Target(str(path / "A.v"))], SearchSettings(timeout=3), jobs=1)
    assert (outcome.status, outcome.partial, outcome.goals) == ("unproved", None, ())


def test_a_case_of_a_hypothesis_is_less(store, write_project):
    source = "Parameters P Q R : Prop.\nLemma a : (P -> R) -> P \\/ Q -> R.\nAdmitted.\n"
    path = write_project(A=source) / "A.v"
    (outcome,) = store.prove([Target(str(path))], SearchSettings(timeout=4), jobs=1)
    (left,) = outcome.goals
    assert left.goal == "R" and left.hypotheses[-1].endswith(": Q")


@pytest.mark.parametrize("keep_begun", [False, True])
@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ("fix IH 1. intros n. apply IH.", "ill-formed"),
        ("intros n. exact_no_check I.", 'has type "True"'),
    ],
)
def test_steps_that_qed_would_refuse_are_explained(store, write_project, steps, cause, keep_begun):
    source = f"Parameter good : nat -> Prop.\nLemma a : forall n, good n.\n{steps}\nAdmitted.\n"
    wanted = [Target(str(write_project(A=source) / "A.v"))]
    (outcome,) = store.prove(wanted, SearchSettings(timeout=1), jobs=1, keep_begun=keep_begun)
    assert outcome.message.startswith("Its own steps leave no goal")
    assert cause in outcome.message.replace('"forall n : nat, True"', '"True"').replace(
        "nat -> ", ""
    )
