"""Projects and libraries go into real PostgreSQL through real Coq."""

import subprocess

import pytest

from installed_coq import COQC, CORE
from processes import descendants
from tactician_store.coq.installation import find_coq
from tactician_store.errors import TacticianStoreError
from tactician_store.ingest import IngestSettings, ingest_library, ingest_path
from tactician_store.project import open_file

LEMMA = "Lemma l : True. Proof. exact I. Qed.\n"
PROJECT = {
    "_CoqProject": "-Q . P",
    "A.v": LEMMA,
    "B.v": "Require P.A.\n" + LEMMA,
    "C.v": LEMMA + "Lemma open : False. Admitted.\n",
}


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root


def ingest(database, path, **options):
    return ingest_path(database, find_coq(), path, IngestSettings(**options))


def stored(database, project):
    return {file.path: file.version for file in database.chosen_files() if file.project == project}


def test_an_edit_records_the_file_and_its_dependents(database, tmp_path):
    root, calls = write(tmp_path / "my projét", PROJECT), []
    first = ingest(database, root, progress=lambda *call: calls.append(call))
    assert (first.project, first.files_recorded, first.proofs, first.steps) == (root.name, 3, 3, 3)
    assert (first.left_out, first.missing_libraries) == ({"admitted": 1}, (CORE,))
    assert calls == [(root.name, done, 3) for done in range(4)]
    assert sorted(path.name for path in root.iterdir()) == sorted(PROJECT)
    assert stored(database, root.name)["B.v"] == open_file(find_coq(), root / "B.v", "B").version

    again = ingest(database, root)
    assert (again.snapshot, again.files_recorded, again.files_reused) == (first.snapshot, 0, 3)

    edited = ingest(database, write(root, {"A.v": LEMMA + "(* more *)"}))
    assert (edited.files_recorded, edited.files_reused) == (2, 1)

    one = ingest(database, write(root, {"C.v": ""}) / "C.v")
    assert (one.project, one.files_recorded, one.proofs) == (root.name, 1, 2)
    assert sorted(stored(database, root.name)) == ["A.v", "B.v", "C.v"]


def test_a_failure_takes_only_its_dependents(database, tmp_path):
    files = {"_CoqProject": "-Q . P A.v B.v C.v D.v Gone.v", "A.v": "\n\nCheck nothing."}
    write(tmp_path, PROJECT | files | {"D.v": "\nFrom P Require Import\n  B."})
    report = ingest(database, tmp_path, name="p")
    assert [(f.file, f.line) for f in report.failures] == [
        ("A.v", 3),
        ("B.v", 1),
        ("D.v", 3),
        ("Gone.v", None),
    ]
    assert "nothing was not found" in report.failures[0].message
    assert "requires P.B, which does not compile. Fix A.v:3" in report.failures[2].message
    assert list(stored(database, "p")) == ["C.v"]


def test_nothing_recorded_makes_no_snapshot(database, tmp_path):
    report = ingest(database, write(tmp_path, {"Bad.v": "Require Nowhere."}) / "Bad.v")
    assert (report.project, report.snapshot, report.failures[0].line) == ("Bad", None, 1)
    assert database.status() == []


def test_dune_workspace_at_a_commit(database, tmp_path):
    files = {
        "dune-project": "(lang dune 2.9)",
        "base/dune": "(coq.theory (name Base))",
        "base/A.v": LEMMA,
        "app/dune": "(coq.theory (name App) (theories Base))",
        "app/B.v": "From Base Require A.\n" + LEMMA,
    }
    git = ["git", "-C", write(tmp_path, files), "-c", "user.name=t", "-c", "user.email=t@t"]
    subprocess.run([*git, "init", "-q"], check=True)
    subprocess.run([*git, "commit", "-q", "--allow-empty", "-m", "Start"], check=True)
    assert ingest(database, tmp_path).failures == ()
    assert [file.module for file in database.chosen_files()] == ["App.B", "Base.A"]
    head = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
    assert database.status()[0].commit == head


def test_bare_files_require_each_other(database, tmp_path):
    files = {"A.v": LEMMA, "B.v": "Require A.", "sub/C.v": "Require B.", "not-a-name/D.v": LEMMA}
    report = ingest(database, write(tmp_path, files))
    assert (report.failures, report.files_recorded) == ((), 4)
    assert ingest(database, tmp_path / "B.v").files_reused == 1


def test_with_deps_takes_the_required_part_of_libraries(database, tmp_path, monkeypatch):
    coq = find_coq()
    library = write(tmp_path / "path/Lib", dict.fromkeys(["A.v", "B.v", "sub/C.v"], ""))
    for name in ("A.v", "B.v", "sub/C.v"):
        subprocess.run([*COQC, "-noinit", "-Q", ".", "Lib", name], cwd=library, check=True)
    monkeypatch.setenv("COQPATH", str(library.parent))
    root = write(tmp_path / "p", {"_CoqProject": "-Q . P -arg -noinit", "M.v": "Require Lib.A."})
    assert ingest(database, root).missing_libraries == ("Lib",)
    assert ingest_library(database, coq, "Lib.sub", IngestSettings("Lib")).files_recorded == 1

    report = ingest(database, root, with_deps=True)
    assert report.missing_libraries == ()
    assert [(part.project, part.files_recorded) for part in report.dependencies] == [("Lib", 1)]
    assert list(stored(database, "Lib")) == ["user-contrib/Lib/A.v", "user-contrib/Lib/sub/C.v"]

    whole = ingest_library(database, coq, "Lib", IngestSettings())
    assert (whole.files_recorded, whole.files_reused) == (1, 2)
    assert ingest(database, library).snapshot == whole.snapshot


def test_a_library_that_lacks_a_file_that_it_loads(database, tmp_path, monkeypatch, caplog):
    text = """Goal True. exact I. Qed.
        Load "Tools". Load More.
        Lemma needs_it : True. finish. Qed.
        Lemma does_not : True. exact needs_it. Qed.
    """
    files = {"A.v": text, "Tools.v": "Ltac finish := exact I.", "More.v": ""}
    library = write(tmp_path / "path/Cut", files)
    subprocess.run([*COQC, "-R", ".", "Cut", "A.v"], cwd=library, check=True)
    (library / "Tools.v").unlink()
    (library / "More.v").unlink()
    (failure,) = ingest(database, library).failures
    assert (failure.line, "Tools.v" in failure.message) == (2, True)

    monkeypatch.setenv("COQPATH", str(library.parent))
    report = ingest_library(database, find_coq(), "Cut", IngestSettings())
    assert (report.failures, report.proofs, report.left_out) == ((), 2, {"missing file": 1})
    assert "A.v was read without Tools, More" in caplog.text


def test_a_proof_within_a_proof(database, tmp_path):
    text = """Set Nested Proofs Allowed.
        Lemma outer : True /\\ True. split. exact I.
        Lemma inner : True. constructor. Qed.
        exact inner. Qed.
    """
    assert ingest(database, write(tmp_path, {"A.v": text})).failures == ()
    (version,) = (file.version for file in database.chosen_files())
    proofs = database.recording(version).proofs
    assert [(each.name, len(each.steps)) for each in proofs] == [("inner", 1), ("outer", 3)]


def test_a_sibling_project_has_the_versions_of_its_own_ingest(database, tmp_path):
    write(tmp_path / "base", {"_CoqProject": "-R . Base -arg -impredicative-set", "A.v": LEMMA})
    app = {
        "_CoqProject": "-Q ../base Base -Q . App -arg -impredicative-set",
        "B.v": "Require Base.A.",
    }
    write(tmp_path / "app", app)
    assert ingest(database, tmp_path / "app").missing_libraries == (CORE, "base")
    ingest(database, tmp_path / "base")
    assert ingest(database, tmp_path / "app").missing_libraries == (CORE,)


def test_an_interrupt_keeps_finished_files_and_leaves_no_coq(database, tmp_path):
    endless = "Goal True. do 1000000 (do 1000000 idtac). exact I. Qed."
    write(tmp_path, {"Quick.v": LEMMA, "Slow.v": endless})

    def interrupt(_project, done, _total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ingest(database, tmp_path, jobs=2, progress=interrupt)
    assert not [words for words in descendants().values() if "coq" in words[0].rpartition("/")[2]]
    assert database.status() == []
    (tmp_path / "Slow.v").unlink()
    assert ingest(database, tmp_path).files_reused == 1


def test_bad_input_names_cause_and_fix(database, tmp_path):
    with pytest.raises(TacticianStoreError, match="nowhere does not exist"):
        ingest(database, tmp_path / "nowhere")
    with pytest.raises(TacticianStoreError, match=r"has no \.v files"):
        ingest(database, tmp_path)
    with pytest.raises(TacticianStoreError, match=r"'Nothing'.*choose from .*Coq"):
        ingest_library(database, find_coq(), "Nothing", IngestSettings())
    write(tmp_path, {"A.v": "Require B.", "B.v": "Require A."})
    with pytest.raises(TacticianStoreError, match=r"B\.v:1: .*cycle: A\.v -> B\.v -> A\.v"):
        ingest(database, tmp_path)
    with pytest.raises(TacticianStoreError, match="1 or more"):
        ingest(database, tmp_path, jobs=0)
