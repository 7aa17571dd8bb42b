"""No proof rests on a lemma with a counterexample, and no repair newly rests on a broken one."""

from dataclasses import replace

import pytest

from mending import complaint, mend, save
from tactician_store import SearchSettings, Target

# Nothing can refute the goal, so only its premise can be found out.
SECRET = "Parameter secret : nat -> nat.\n"
FALSE = "Lemma wrong : forall n, n - 1 + 1 = n.\nAdmitted.\n"
GOAL = "Lemma goal n : secret n - 1 + 1 = secret n.\nProof.\nAdmitted.\n"
ABOVE = {
    "named": FALSE,
    "hint": f"{FALSE}#[export] Hint Resolve wrong : core.\n",
    "through": f"{FALSE}Lemma other n : n - 1 + 1 = n. Proof. apply wrong. Qed.\n",
    "axiom": "Axiom wrong : forall n, n - 1 + 1 = n.\n",
    "module": "Module M. Section S. Variable n : nat. Lemma wrong : n - 1 + 1 = n.\n"
    "Admitted. End S. End M.\n",
}
QUICK, SLOW = SearchSettings(timeout=3), SearchSettings(timeout=4)


def last_line(path):
    return Target(str(path), path.read_text().count("\n"))


@pytest.mark.parametrize("above", ABOVE)
def test_a_false_lemma_is_found_out_though_nobody_asked_about_it(store, tmp_path, above):
    path = save(tmp_path, "A.v", SECRET + ABOVE[above] + GOAL)
    (outcome,) = store.prove([last_line(path)], QUICK, jobs=1)
    assert (outcome.status, outcome.proof) == ("unproved", None)
    assert "rests on wrong, which is false for n = 0" in outcome.message


def test_it_is_found_out_in_another_file(store, write_project):
    root = write_project(A=FALSE, B=f"Require Import Demo.A.\n{SECRET}{GOAL}")
    (alone,) = store.prove([Target(str(root / "B.v"))], QUICK, jobs=1)
    assert "rests on wrong" in alone.message
    outcomes, patches = mend(store, root, timeout=3)
    assert ({each.status for each in outcomes.values()}, patches) == ({"unproved"}, [])


def test_a_true_lemma_is_proved_without_it(store, tmp_path):
    wrong = "Lemma wrong : forall (A : Type) (l m : list A), app l m = l.\nAdmitted.\n"
    goal = "Lemma goal (l : list nat) : app l nil = l.\nProof.\nAdmitted.\n"
    path = save(tmp_path, "A.v", wrong + goal)
    (outcome,) = store.prove([last_line(path)], SearchSettings(timeout=15), jobs=1)
    assert (outcome.status, outcome.assumptions) == ("proved", ())


def test_an_admitted_lemma_that_may_be_true_still_serves(store, tmp_path):
    path = save(tmp_path, "A.v", SECRET + GOAL.replace("goal", "first") + GOAL)
    (outcome,) = store.prove([last_line(path)], SearchSettings(timeout=15), jobs=1)
    assert (outcome.status, outcome.assumptions) == ("proved", ("A.first", "A.secret"))


def test_a_partial_proof_does_not_rest_on_it(store, tmp_path):
    # It is false only for 4, which no search tries, so the rest does not follow from it.
    wrong = "Lemma wrong : forall n, n * n <> 4 + 3 * n.\nAdmitted.\n"
    claim = "secret n * secret n <> 4 + 3 * secret n /\\ secret n = 0"
    path = save(tmp_path, "A.v", f"{SECRET}{wrong}Lemma goal n : {claim}.\nProof.\nAdmitted.\n")
    (trusting,) = store.prove([last_line(path)], replace(SLOW, without=("counterexample",)), jobs=1)
    assert "wrong" in trusting.partial
    (outcome,) = store.prove([last_line(path)], SLOW, jobs=1)
    assert "wrong" not in (outcome.partial or "")


def test_synth_drops_it(store, tmp_path):
    path = save(tmp_path, "A.v", SECRET + FALSE + GOAL.replace("Admitted.", "synth 3. Qed."))
    (outcome,) = store.prove([last_line(path)], QUICK, jobs=1, keep_begun=True)
    assert (outcome.status, outcome.place) == ("unproved", None)
    assert "rests on wrong" in outcome.message


def test_it_is_not_suggested_and_a_script_that_uses_it_is_not_finished(store, tmp_path):
    used = "Lemma before n : secret n - 1 + 1 = secret n. Proof. apply wrong. Qed.\n"
    path = save(tmp_path, "A.v", SECRET + FALSE + used + GOAL)
    line = last_line(path).line
    store.ingest(path)
    assert any("wrong" in each.tactic for each in store.suggest(path, line, check=False))
    assert not any("wrong" in each.tactic for each in store.suggest(path, line))
    tried = store.try_script(path, line, "apply before.")
    assert (tried.finished, tried.error) == (False, "It rests on wrong, which is false for n = 0.")


BROKEN = f"{SECRET}Lemma lost n : secret n = 0.\nProof. reflexivity. Qed.\n"


def test_an_unmended_lemma_is_no_new_premise(store, tmp_path):
    path = save(tmp_path, "A.v", f"{BROKEN}Lemma two : secret 2 = 0.\nProof. reflexivity. Qed.\n")
    outcomes, patches = mend(store, path, timeout=3, repair=True)
    assert ({each.status for each in outcomes.values()}, patches) == ({"unproved"}, [])


def test_nor_is_it_in_another_file(store, write_project):
    later = "Require Import Demo.A.\nLemma two : secret 2 = 0.\nProof. reflexivity. Qed.\n"
    targets = [Target(str(write_project(A=BROKEN, B=later)))]
    found = store.prove(targets, QUICK, jobs=1, repair=True, partial=True)
    assert {each.name: each.status for each in found} == {"lost": "unproved", "two": "unproved"}


def test_a_proof_that_used_it_before_may_go_on_doing_so(store, tmp_path):
    user = "Lemma two : secret 2 = 0 /\\ True.\nProof. splitt. apply lost. exact I. Qed.\n"
    path = save(tmp_path, "A.v", BROKEN + user)
    outcomes, _ = mend(store, path, timeout=5, repair=True)
    assert path.read_text() == BROKEN + user.replace("splitt", "split")
    assert outcomes["lost"].status == "unproved" and "line 3" in complaint(path)
