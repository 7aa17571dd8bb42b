"""Each kind of error, provoked in Coq. A version that words one otherwise must fail here."""

import pickle
import subprocess

import pytest

from installed_coq import STDLIB
from lemma_runners import lemmas
from tactician_store.coq.installation import find_coq
from tactician_store.coq.session import Session
from tactician_store.coq.stderr import classify_stderr
from tactician_store.coq.stepper import Stepper
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError, ErrorInfo, ErrorKind

DEPRECATED = """
    #[deprecated(since="1", note="Use Nat.add instead.")] Notation old := plus.
    #[deprecated(since="1", note="Use idtac.")] Ltac outdated := idtac.
"""
OPEN = f"""
    From {STDLIB} Require Setoid ssreflect.
    {DEPRECATED}
    Set Warnings "+deprecated".
    Parameters (branches : nat -> Prop) (all : forall n, branches n).
    Goal forall (n : nat) (H : n = 0 \\/ n = 1), n = n /\\ n = n.
"""
TACTICS = [
    ("apply (.", ErrorKind.SYNTAX, None),
    ("apply Nat.absent.", ErrorKind.UNKNOWN_REFERENCE, "Nat.absent"),
    ("exact αβ'.", ErrorKind.UNKNOWN_REFERENCE, "αβ'"),
    ("absent.", ErrorKind.UNKNOWN_REFERENCE, "absent"),
    ("split; [exact absent | idtac].", ErrorKind.UNKNOWN_REFERENCE, "absent"),
    ("simpl in H0.", ErrorKind.UNUSABLE_NAME, "H0"),
    ("auto with absent.", ErrorKind.UNUSABLE_NAME, "absent"),
    ("intros until m.", ErrorKind.UNUSABLE_NAME, "m"),
    ("apply conj with (C := True).", ErrorKind.UNUSABLE_NAME, "C"),
    ("Print absent.", ErrorKind.UNUSABLE_NAME, "absent"),
    ("pose (old 0 0).", ErrorKind.DEPRECATED, "old"),
    ("outdated.", ErrorKind.DEPRECATED, "outdated"),
    ("assert (H : True).", ErrorKind.NAME_TAKEN, "H"),
    ("generalize 0; intros n.", ErrorKind.NAME_TAKEN, "n"),
    ("Import ssreflect. move: I => H.", ErrorKind.NAME_TAKEN, "H"),
    ("progress idtac.", ErrorKind.NO_PROGRESS, None),
    ("destruct H as [a | b | c].", ErrorKind.BRANCHES, None),
    ("split; [idtac | idtac | idtac].", ErrorKind.BRANCHES, None),
    ("split. all: [> idtac].", ErrorKind.BRANCHES, None),
    ("assumption.", ErrorKind.OTHER, None),
    ("exact (all 0).", ErrorKind.OTHER, None),
]
PROGRAM = f"From {STDLIB} Require Import Program. Program Definition p : {{n | n > 5}} := _."
# These are also met by coqc, where there is no plugin.
OF_LOADING = [
    ("Require Absent.", ErrorKind.MISSING_LIBRARY),
    (f"From {STDLIB} Require Absent.", ErrorKind.MISSING_LIBRARY),
    ('Declare ML Module "absent.plugin".', ErrorKind.MISSING_PLUGIN),
    ("Require Stale.", ErrorKind.BAD_SETUP),
    ("Require Foreign.", ErrorKind.BAD_SETUP),
]
FILES = [
    ("Check (.", ErrorKind.SYNTAX, None),
    ("Check absent.", ErrorKind.UNKNOWN_REFERENCE, "absent"),
    ('Load "some/Absent".', ErrorKind.MISSING_FILE, "some/Absent"),
    (PROGRAM, ErrorKind.UNSOLVED_OBLIGATIONS, "p" if find_coq().release < (8, 20) else None),
    ("Next Obligation.", ErrorKind.OBLIGATIONS, None),
    ("Goal True. do 1000000000 do 1000000000 idtac.", ErrorKind.LATE, None),
    *((text, kind, None) for text, kind in OF_LOADING),
]


def coqc(folder, name, text):
    (folder / f"{name}.v").write_text(text)
    command = [*find_coq().command("coqc"), "-Q", ".", "", f"{name}.v"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It holds a library whose dependency has changed, and one of another version of Coq."""
    made = tmp_path_factory.mktemp("kinds")
    steps = [("Base", ""), ("Stale", "Require Base."), ("Base", "Axiom a : nat."), ("Foreign", "")]
    assert [coqc(made, name, text).returncode for name, text in steps] == [0] * len(steps)
    compiled = (made / "Foreign.vo").read_bytes()
    (made / "Foreign.vo").write_bytes(compiled[:4] + (81000).to_bytes(4) + compiled[8:])
    return made


def session_on(folder, text, *flags, patience=None):
    path = folder / "File.v"
    unit = Unit(path, "File.v", path, ("-R", str(folder), "", *flags), patience=patience)
    return Session(find_coq(), unit, "features", source=text.encode())


@pytest.fixture(scope="module")
def error_of(folder):
    with session_on(folder, OPEN) as session:
        session.next_lemma()
        stepper = Stepper(session.channel)
        state = stepper.step(stepper.root, "intros.", 60)
        yield lambda text: stepper.error(stepper.step(state, text, 60, commands=True))


def refusal(folder, text, *flags, patience=None):
    with (
        pytest.raises(CoqError) as caught,
        session_on(folder, text, *flags, patience=patience) as session,
    ):
        session.finish()
    return caught.value


def test_every_kind_is_provoked():
    assert {kind for _, kind, _ in (*TACTICS, *FILES)} == set(ErrorKind)


@pytest.mark.parametrize(("text", "kind", "name"), TACTICS)
def test_a_tactic_s_error_has_its_kind_and_name(error_of, text, kind, name):
    error = error_of(text)
    assert (error.kind, error.name) == (kind, name), error.message


@pytest.mark.parametrize(("text", "kind", "name"), FILES)
def test_a_file_s_error_has_its_kind_and_name(folder, text, kind, name):
    error = refusal(folder, text, patience=0.05 if kind == ErrorKind.LATE else None)
    assert (error.info.kind, error.info.name) == (kind, name), error.message


@pytest.mark.parametrize(("text", "kind"), [*OF_LOADING, ("Check absent.", ErrorKind.OTHER)])
def test_coqc_s_error_has_its_kind(folder, text, kind):
    said = coqc(folder, "Compiled", text).stderr
    assert "Error" in said
    assert classify_stderr(said).kind == kind, said


def test_a_coq_that_does_not_start_is_a_fault_of_the_setup(folder):
    assert refusal(folder, "", "-no-such-flag").info.kind == ErrorKind.BAD_SETUP


def test_the_span_is_in_bytes_of_the_text_that_was_run(folder, error_of):
    tactic, file = "(* é *) exact (conj absent I).", "Check 0. (* é *)\nCheck (S absent)."
    for text, error in ((tactic, error_of(tactic)), (file, refusal(folder, file).info)):
        assert text.encode()[slice(*error.span)] == b"absent"


def test_only_whole_identifiers_are_mentioned(error_of):
    error = error_of("exact (all 0).")
    assert (error.mentions("branches"), error.mentions("branch")) == (True, False)


def test_a_deprecated_name_comes_with_its_note(tmp_path, error_of):
    with lemmas(tmp_path, DEPRECATED, "True") as runners:
        names = next(runners).names
        blemish, sound = names.blemish("old"), names.blemish("plus_n_O")
    assert sound is None
    for error in (blemish, error_of("pose (old 0 0).")):
        assert error.note.endswith("Use Nat.add instead.")


def test_an_error_keeps_its_kind_between_processes():
    info = ErrorInfo(ErrorKind.NAME_TAKEN, "taken", "H", (1, 2))
    copy = pickle.loads(pickle.dumps(CoqError("A.v", 3, "taken", info=info)))
    assert (copy.args, copy.info) == (("A.v", 3, "taken"), info)
    assert CoqError("A.v", 3, "ours").info.kind == ErrorKind.OTHER
