"""Each stored step, run again at its own goal, parses and leaves the goals that are stored."""

import subprocess
import sys
from pathlib import Path

import pytest

from installed_coq import COQ, STDLIB
from tactician_store.coq.recorder import record
from tactician_store.coq.session import FaultyStep, Session
from tactician_store.project import open_file

ROOT = Path(__file__).parents[2]
PROJECTS = [ROOT / "tests/cases/awkward", ROOT / "tests/cases/private", ROOT / "examples/demo"]
CUTS = [
    "assert (H : P)",
    "eassert (H : _ = 0)",
    "enough (H : P)",
    "eenough (H : P)",
    "assert (H := p)",
    "eassert (H := p)",
    "pose proof (H := p)",
    "epose proof (H := p)",
    "assert(H:((P)))",
    "assert (H : (P) /\\ (P)) by (split; (exact p))",
    "enough (H : P) by exact H",
    "assert (H : P) by (assert (K : P) by exact p; exact K)",
    'assert (H : P) by (idtac ")"; exact p)',
    "assert (Hα₁ : P)",
]


def recheck(path):
    with Session(COQ, open_file(COQ, path, path.name).unit, "printed") as session:
        return session.recheck(), session.passed.recording


def steps(recording):
    return [recording.tactics[s.tactic].text for proof in recording.proofs for s in proof.steps]


def test_the_steps_of_our_own_projects():
    faults, count = [], 0
    for path in sorted(path for root in PROJECTS for path in root.rglob("*.v")):
        checked, recording = recheck(path)
        assert checked.steps == len(steps(recording))
        faults += [(path.name, fault.tactic, fault.kind) for fault in checked.faults]
        count += checked.steps
    # That step is the second success of its tactic, which shows that the check can fail.
    assert faults == [("Steps.v", "constructor", "other goals")]
    assert count > 300


@pytest.mark.parametrize("before", ["", "Require Import ssreflect.\n"])
def test_a_named_cut_is_stored_whole(tmp_path, before):
    lemma = "Goal forall P : Prop, P -> P. intros P p. {}; try exact p; reflexivity. Qed.\n"
    (path := tmp_path / "A.v").write_text(before + "".join(map(lemma.format, CUTS)))
    checked, recording = recheck(path)
    assert [recording.tactics[proof.steps[1].tactic].text for proof in recording.proofs] == CUTS
    assert checked.faults == []


def test_layout_around_a_named_cut_does_not_count(tmp_path):
    (path := tmp_path / "A.v").write_bytes(
        b'\xef\xbb\xbfGoal True -> True.\r\nintro t; (pose (* ( *) proof\r\n ( (* " ) " *) K\t:= t'
        b" (* ) *) )); [ (assert (J : True) by (exact K)) ]. exact J. Qed.\r\n"
    )
    recording = record(COQ, open_file(COQ, path, "A.v").unit)
    assert steps(recording)[1:3] == ["pose proof ( K := t )", "assert (J : True) by (exact K)"]
    cut = recording.tactics[recording.proofs[0].steps[1].tactic]
    assert (cut.locals, recording.proofs[0].steps[1].line) == (("t",), 2)


def test_a_choice_keeps_its_keyword_under_ssreflect(tmp_path):
    (path := tmp_path / "A.v").write_text(
        """Require Import ssreflect.
        Goal True /\\ 0 = 0. split; first [exact I | reflexivity]. Qed.
        Goal True /\\ 0 = 0. split; first [exact I] || reflexivity. Qed.
        Goal True -> True. idtac; first [idtac] => t. exact t. Qed."""
    )
    checked, recording = recheck(path)
    assert [each for each in dict.fromkeys(steps(recording)) if "[" in each] == [
        "first [exact I | reflexivity]",
        "first [exact I] || reflexivity",
        "first [idtac] => t",
    ]
    assert checked.faults == []


def test_a_side_condition_of_a_rewrite_in_a_hypothesis_has_its_parent(tmp_path):
    (path := tmp_path / "A.v").write_text(
        f"""From {STDLIB} Require Import Setoid.
        Goal forall P Q R : Prop, (R -> P <-> Q) -> R -> P -> Q.
        intros P Q R same r p. rewrite same in p. exact p. exact r. Qed."""
    )
    checked, recording = recheck(path)
    assert [step.parent for step in recording.proofs[0].steps] == [-1, 0, 1, 1]
    assert checked.faults == []


def test_the_check_tells_a_step_that_needs_its_neighbour(tmp_path):
    (path := tmp_path / "A.v").write_text(
        """Goal exists n, n = 0 /\\ n <= 0.
        eexists. split; (reflexivity || match goal with |- 0 <= 0 => constructor end). Qed."""
    )
    tactic = "reflexivity || match goal with |- 0 <= 0 => constructor end"
    assert recheck(path)[0].faults == [FaultyStep(2, tactic, "fails")]


def test_what_ingest_compiles_exports_what_coqc_does():
    command = [sys.executable, ROOT / "benchmarks/compiled.py", PROJECTS[1], "--jobs", "1"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout == "private: 2 of 2 files export the same\n", done.stdout + done.stderr
