"""What `prove` says of a lemma that it does not prove."""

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
