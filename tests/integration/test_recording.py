"""What one step is. The comments in cases/awkward are the specification."""

from textwrap import dedent

import pytest

from tactician_store.coq.installation import find_coq
from tactician_store.coq.recorder import record
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError
from tactician_store.index.matrix import features_of
from tactician_store.records import PATHS, SHINGLES, Goal
from tactician_store.store import Database


def tactics(recording):
    return {
        proof.full_name: [recording.tactics[step.tactic].text for step in proof.steps]
        for proof in recording.proofs
    }


@pytest.fixture(scope="module")
def stored(awkward):
    with Database(awkward.url) as database:
        files = database.chosen_files()
        return {f.module.split(".")[1]: database.recording(f.version) for f in files}


@pytest.fixture
def recorded(tmp_path):
    def run(text):
        path = tmp_path / "File.v"
        path.write_bytes(text if isinstance(text, bytes) else dedent(text).encode())
        return record(find_coq(), Unit(path, "File.v", path, ()))

    return run


def test_steps(stored):
    assert tactics(stored["Steps"]) == {
        "dispatch": ["split", "intro H", "exact H", "exact I"],
        "shared_tail": ["destruct c as [[] [] [] [] [] [] [] []]"] + ["auto"] * 256,
        "own_tactic": ["finish"],
        "backtracked": ["constructor", "reflexivity"],
        "selected": ["split", "exact I", "exact I"],
    }
    assert [step.parent for step in stored["Steps"].proofs[0].steps] == [-1, 0, 1, 0]


def test_only_steps_of_accepted_proofs_count(stored):
    assert tactics(stored["Control"]) == {
        "after_failure": ["reflexivity"],
        "restarted": ["trivial"],
        "undone": ["right", "exact I"],
        "Unnamed_thm": ["intro b", "reflexivity"],
    }
    assert [(each.name, each.line, each.reason) for each in stored["Control"].left_out] == [
        ("aborted", 16, "aborted"),
        ("half_done", 20, "admitted"),
        ("by_term", 29, "no tactics"),
    ]


def test_no_proof_is_skipped_silently(awkward):
    assert awkward.report.left_out == {"aborted": 1, "admitted": 5, "ltac2": 1, "no tactics": 1}


def test_ssreflect_is_recorded(stored):
    assert tactics(stored["Dialects"]) == {
        "and_swap": ["by move=> /andP [Ha Hb]; apply/andP; split"],
        "or_swap": ["case: a", "case: b => //=", "case: b => //="],
    }


def test_proofs_that_no_lemma_opens(stored):
    assert list(tactics(stored["Generated"]).values()) == [
        ["lia"],
        ["intros", "unfold id", "lia"],
        ["intros", "lia"],
        ["intros a b H", "lia"],
    ]


def test_every_kind_of_term(stored):
    counts = {name: len(steps) for name, steps in tactics(stored["Kernel"]).items()}
    assert counts == {
        "strict": 2,
        "machine_numbers": 3,
        "any_universe": 1,
        "eta": 1,
        "side_lemma": 3,
        "deep": 3,
    }


def test_sections_and_functors(stored):
    found = tactics(stored["Sections"])
    assert found["with_default"] == ["split", "auto", "auto"]
    assert found["Left.inhabited"] == ["exists P.point", "reflexivity"]
    assert found["Right.inhabited"] == ["eexists", "reflexivity"]


def test_text_states_and_names(stored):
    recording = stored["Text"]
    step = recording.proofs[0].steps[1]
    goal = Goal.of(recording.states[step.state], recording.terms)
    assert (recording.tactics[step.tactic].text, step.line) == ("rewrite H₁", 8)
    assert recording.tactics[step.tactic].locals == ("H₁",)
    assert goal.names == ("α", "β", "H₁")
    assert [term.text for term in (*goal.hypotheses, goal.conclusion)] == [
        "nat",
        "nat",
        "α = β",
        "β = α",
    ]
    change = recording.tactics[recording.proofs[1].steps[0].tactic]
    assert change.text == 'change sentence with "Qed. (* ""quoted"". <b>bold</b>"%string'
    assert ("sentence", "Awkward.Text.sentence") in change.globals


def test_going_back(recorded):
    recording = recorded("""
        Definition mark := 0. Definition other := 1. Reset mark. Definition other := 2.
        Lemma twice : True /\\ True.
        Proof. split. exact I. Undo 2. split; trivial. Qed.
        Lemma dropped : False. Proof. pose (n := 0). Abort All.
        Lemma last : other = 2. Proof. reflexivity. Qed.
    """)
    assert tactics(recording) == {"twice": ["split", "trivial", "trivial"], "last": ["reflexivity"]}
    assert [each.name for each in recording.left_out] == ["dropped"]


def test_tactics_on_several_goals_keep_their_meaning(recorded):
    recording = recorded("""
        Lemma swapped : True /\\ 0 = 0.
        Proof. split; swap 1 2; [reflexivity | ]. exact I. Qed.
    """)
    assert tactics(recording)["swapped"] == [
        "split",
        "swap 1 2",
        "swap 1 2",
        "reflexivity",
        "exact I",
    ]


def test_a_file_as_windows_saves_it_gives_the_same_records(recorded):
    clean = "(* café *)\nLemma a : 0 = 0 /\\ True.\nsplit; try (* déjà *)\n exact I. auto. Qed.\n"
    saved = b"\xef\xbb\xbf" + clean.replace("\n", "\r\n").encode("latin-1")
    assert recorded(saved) == recorded(clean)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("Lemma a : False.\nProof.\n  exact I.\nQed.\n", 3, "expected to have type"),
        ("Definition a := 0.\n\nDefinition := .\n", 3, "Syntax error"),
        ("\nLemma a : True.\nProof.\n", 2, "never ends"),
        ("Section S.\n", 1, "Close it with End"),
    ],
)
def test_a_refused_file_names_the_line(recorded, text, line, words):
    with pytest.raises(CoqError, match=words) as refusal:
        recorded(text)
    assert refusal.value.line == line


def first_goals(recording):
    states = (recording.states[proof.steps[0].state] for proof in recording.proofs)
    return [Goal.of(state, recording.terms) for state in states]


def test_the_papers_example_has_strict_parent_child_shingles(recorded):
    (goal,) = first_goals(
        recorded("""
            Parameters (T : Set) (eq : T -> T -> Prop) (plus : T -> T -> T) (x y z : T).
            Axiom fact : eq (plus (plus x y) z) (plus x (plus y z)).
            Goal eq (plus (plus x y) z) (plus x (plus y z)). exact fact. Qed.
        """)
    )
    expected = "eq plus x y z eq_plus plus_plus plus_x plus_y plus_z"
    assert len(features_of([goal.conclusion], SHINGLES)) == len(expected.split())


def test_only_shingles_depend_on_the_names_of_variables(recorded):
    a, b = first_goals(
        recorded("Lemma a n : n + 0 = n. auto. Qed. Lemma b m : m + 0 = m. auto. Qed.")
    )
    same = [
        features_of([a.conclusion], scheme).tolist() == features_of([b.conclusion], scheme).tolist()
        for scheme in (SHINGLES, PATHS)
    ]
    assert same == [False, True]
