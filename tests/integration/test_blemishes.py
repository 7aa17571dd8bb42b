"""What is written brings no warning and no private name, unless nothing else works."""

import pytest

from mending import complaint, mend, save
from tactician_store import SearchSettings, Target

FACT = "Parameter good : nat -> Prop.\nAxiom basis : good 0 /\\ True.\n"
STATED = "good 0. Proof. exact (proj1 basis). Qed.\n"
SHUNNED = {
    "local": (f"#[local] Lemma inner : {STATED}", "inner"),
    "blacklisted": (f'Add Search Blacklist "_aux". Lemma good_aux : {STATED}', "good_aux"),
    "generated": (f"Lemma good_obligation_1 : {STATED}", "good_obligation_1"),
}
GOAL = "Require Import Demo.A.\nLemma goal : good 0.\nProof.\nAdmitted.\n"


@pytest.mark.parametrize("kind", SHUNNED)
def test_a_private_name_gives_way(store, write_project, kind):
    lemma, name = SHUNNED[kind]
    root = write_project(A=FACT + lemma, B=GOAL)
    outcomes, _ = mend(store, root / "B.v")
    assert (outcomes["goal"].status, outcomes["goal"].warnings) == ("proved", ())
    assert name not in (root / "B.v").read_text()


def test_it_is_used_and_named_if_nothing_else_works(store, write_project, command_line, db_url):
    root = write_project(
        A="Parameter good : nat -> Prop.\n#[local] Axiom inner : good 0.\n", B=GOAL
    )
    said = command_line("prove", root / "B.v", "--timeout", 4, "--jobs", 1, url=db_url)
    assert "No proof was found without this: A.inner is a private or generated name." in said


OLD = """
    Parameter good : nat -> Prop.
    Axiom fresh_start : good 0 /\\ good 1.
    #[deprecated(since="2", note="Use fresh_start instead.")]
    Notation beginning := fresh_start (only parsing).
    #[deprecated(since="2")] Ltac finish := exact (proj1 fresh_start).
"""


def test_a_repair_follows_the_note_of_a_deprecated_name(store, tmp_path):
    path = save(tmp_path, "A.v", OLD + "    Lemma a : good 1. Proof. apply begining. Qed.\n")
    outcomes, _ = mend(store, path, repair=True)
    assert [(each.old, each.new) for each in outcomes["a"].mended] == [
        ("apply begining.", "apply fresh_start.")
    ]
    assert complaint(path, flags=("-w", "+deprecated-syntactic-definition")) == ""


def test_the_authors_own_warning_is_not_ours(store, tmp_path):
    proof = "Proof. splitt. apply beginning. finish. Qed.\n"
    path = save(tmp_path, "A.v", f"{OLD}    Lemma a : good 1 /\\ good 0. {proof}")
    outcomes, _ = mend(store, path, repair=True)
    assert outcomes["a"].warnings == ()
    assert path.read_text().endswith(proof.replace("splitt", "split"))


@pytest.mark.parametrize("ending", ["Admitted.", "synth. Qed."])
def test_a_deprecated_tactic_of_the_proofs_above_is_not_copied(store, tmp_path, ending):
    above = "".join(f"    Lemma a{n} : good 0. Proof. finish. Qed.\n" for n in range(3))
    above = f"    Section S. Hypothesis h : True.\n{above}    End S.\n".replace("Lemma", "Let")
    path = save(tmp_path, "A.v", f"{OLD}{above}    Lemma b : good 0. Proof. {ending}\n")
    (outcome,) = store.prove(
        [Target(str(path))], SearchSettings(timeout=15), keep_begun=True, jobs=1
    )
    assert (outcome.status, outcome.warnings) == ("proved", ())
    assert "fresh_start" in outcome.proof
