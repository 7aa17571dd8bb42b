"""Ingest reads each file once, and keeps the text of its proofs."""

import subprocess

import psycopg
import pytest

from installed_coq import COQC
from tactician_store import Store
from tactician_store.project.build import Build

FILES = {
    "A": """
        Section S.
          Variables (a b : nat).
          Hypothesis same : a = b.
          Lemma turned : b = a.
          Proof. (* by symmetry *) auto. Qed.
          Lemma plain : a = a. Proof. reflexivity. Qed.
        End S.
        Definition two : nat. exact 2. Defined.
    """,
    "B": "Require Import Demo.A.\nLemma b : two = 2. Proof. exact (turned 2 two eq_refl). Qed.\n",
    "C": "Require Import Demo.B.\nLemma c : A.two = 2. Proof. exact b. Qed.\nPrint b.\n",
}


def texts(database):
    stored = (database.stored_texts(file.version) for file in database.chosen_files())
    return {each.name: each.text for file in stored for each in file}


def test_a_project_that_is_not_built_needs_no_coqc(store, write_project, monkeypatch):
    monkeypatch.setattr(Build, "_compile", lambda *_: pytest.fail("coqc was run"))
    files = FILES | {"A": f"{FILES['A']} (* {store} *)"}  # which no cache holds
    report = store.ingest(write_project(**files))
    assert (report.files_recorded, report.proofs, report.failures) == (3, 5, ())


def test_plain_coq_accepts_what_the_recording_coq_compiled(store, write_project, store_home):
    root = write_project(**FILES | {"A": f"{FILES['A']} (* {store} *)"})
    store.ingest(root)
    for name in "AB":
        made = store_home.glob(f"build/objects/*/{name}.vo")
        (root / f"{name}.vo").write_bytes(max(made, key=lambda p: p.stat().st_mtime).read_bytes())
    (root / "C.v").write_text(FILES["C"] + "Print Assumptions c.\n")
    said = subprocess.check_output([*COQC, "-Q", ".", "Demo", "C.v"], cwd=root, text=True)
    assert "Closed under the global context" in said


def test_a_built_project_gives_the_same_records(new_db_url, contents, write_project):
    root, urls = write_project(**FILES), (new_db_url(), new_db_url())
    with Store(urls[0]) as store:
        store.ingest(root)
    for name in FILES:
        subprocess.run([*COQC, "-Q", ".", "Demo", f"{name}.v"], cwd=root, check=True)
    with Store(urls[1]) as store:
        store.ingest(root)
    assert contents(urls[0]) == contents(urls[1])


def test_each_proof_is_kept_as_it_was_written(store, database, write_project):
    store.ingest(write_project(**FILES))
    turned, plain, two = (texts(database)[name] for name in ("turned", "plain", "two"))
    assert turned.statement == "Lemma turned : b = a."
    assert turned.source == "\n  Proof. (* by symmetry *) auto. Qed."
    assert (turned.variables, plain.variables) == (("a", "b", "same"), ("a",))
    assert turned.context is not None
    assert two.context is None  # later lines may compute with it


@pytest.mark.parametrize("way", ["ingest", "import"])
def test_records_without_texts_get_them(store, database, db_url, write_project, tmp_path, way):
    first = store.ingest(root := write_project(**FILES))
    store.export_project("demo", tmp_path / "demo.gz")
    whole = texts(database)
    with psycopg.connect(db_url) as connection:  # as the migration leaves them
        connection.execute(
            "UPDATE proof SET statement = NULL, source = NULL, variables = NULL, context = NULL"
        )
    assert texts(database) == {}
    assert store.suggest(root / "C.v", 2)
    again = store.ingest(root) if way == "ingest" else store.import_project(tmp_path / "demo.gz")
    assert (again.snapshot, again.steps) == (first.snapshot, first.steps)
    assert texts(database) == whole
