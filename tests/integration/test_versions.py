"""Snapshots are listed, compared, queried, removed, collected and carried to other stores."""

import gzip
import json
import threading

import psycopg
import pytest

from patience import GUIDED_ONLY
from tactician_store import (
    Collected,
    LemmaChange,
    SearchSettings,
    Store,
    TacticianStoreError,
    Target,
)

OLD = """
    Lemma stays : True. Proof. exact I. Qed.
    Lemma goes : exists n, n * n = 289. Proof. exists 17. easy. Qed.
    Lemma restated : 1 = 1. Proof. easy. Qed.
    Module M. Lemma done : 2 = 2. Admitted. End M.
"""
NEW = """
    Lemma comes : 0 = 0. Proof. auto. Qed.
    Lemma stays : True. Proof. (* same *) exact I. Qed.
    Lemma restated : 3 = 3. Proof. easy. Qed.
    Module M. Lemma done : 2 = 2. Proof. easy. Qed. End M.
"""
USER = "Require Demo.A. Lemma b : True. Proof. trivial. Qed."
TABLES = ("file_version", "step", "state", "signature", "term", "feature_set", "tactic")


@pytest.fixture
def root(store, write_project):
    store.ingest(write_project(A=OLD, B=USER))
    store.ingest(root := write_project(A=NEW, C="Check 0."))
    return root


def sizes(url):
    with psycopg.connect(url) as connection:
        return [connection.execute(f"SELECT count(*) FROM {t}").fetchone()[0] for t in TABLES]


def test_a_diff_tells_edits_from_changed_dependencies(store, root, command_line, db_url):
    assert [(s.snapshot, s.files, s.proofs) for s in store.snapshots("demo")] == [
        (1, 2, 4),
        (2, 3, 5),
    ]
    found = store.diff(1, 2)
    assert (found.files_added, found.files_edited, found.files_rerecorded) == (
        ("C.v",),
        ("A.v",),
        ("B.v",),
    )
    changes = {"comes": "added", "restated": "changed", "M.done": "changed", "goes": "removed"}
    assert found.lemmas == tuple(LemmaChange("A.v", *change) for change in changes.items())
    assert "C.v: removed" in command_line("diff", 2, 1, url=db_url)


def test_querying_and_proving_at_an_old_snapshot(store, root, tmp_path):
    def witnesses(**how):
        found = store.suggest_for_goal("exists n, n * n = 289", k=50, **how)
        return [each.sources[0].lemma for each in found if each.tactic == "exists 17"]

    assert (witnesses(), witnesses(snapshots=[1])) == ([], ["goes"])
    (path := tmp_path / "Else.v").write_text("Lemma a : exists m, m * m = 289. Admitted.")
    (outcome,) = store.prove(
        [Target(str(path))], SearchSettings(timeout=GUIDED_ONLY), snapshots=[1], jobs=1
    )
    assert "exists 17" in outcome.proof
    for snapshots, fix in (([7], "snapshots` lists them"), ([1, 2], "at most one")):
        with pytest.raises(TacticianStoreError, match=fix):
            witnesses(snapshots=snapshots)


def test_visible_is_what_the_checkout_has_whatever_was_ingested_since(store, root, write_project):
    write_project(A=OLD)
    found = store.suggest(root / "B.v", 1, k=50, scope="visible", predictor="tfidf", check=False)
    assert {each.tactic for each in found} == {"exact I", "exists 17", "easy"}


def test_collecting_leaves_what_a_fresh_ingest_would(store, root, db_url, new_db_url, contents):
    assert store.collect() == Collected(0, 0)
    store.remove_snapshot(1)
    assert store.collect() == Collected(2, 5)
    with Store(fresh := new_db_url()) as other:
        other.ingest(root)
    assert (contents(db_url), sizes(db_url)) == (contents(fresh), sizes(fresh))
    store.ingest(root / "B.v", name="user")
    assert store.remove_project("demo") == [2]
    assert store.collect() == Collected(1, 0)  # B.v requires A.v
    store.remove_snapshot(3)
    store.collect()
    assert (store.status(), sizes(db_url)) == ([], [0] * len(TABLES))


def test_collecting_waits_for_an_ingest(store, root, database):
    store.remove_project("demo")
    attempts, collected = [], []
    collector = threading.Thread(target=lambda: collected.append(store.collect()))

    def meddle(*_):
        attempts.append(database.collect())
        if len(attempts) == 1:
            collector.start()

    report = store.ingest(root, progress=meddle)
    collector.join()
    assert (attempts, report.files_reused, collected) == ([None], 3, [Collected(2, 5)])


def test_export_and_import(awkward, db_url, command_line, contents, tmp_path):
    command_line("export", "awkward", file := tmp_path / "awkward.gz", url=awkward.url)
    (report,) = command_line("import", file, "--json", url=db_url)
    assert (report["files_recorded"], report["steps"]) == (8, awkward.report.steps)
    assert contents(db_url) == contents(awkward.url)
    file.write_bytes(b"\xef\xbb\xbf" + gzip.decompress(file.read_bytes()).replace(b"\n", b"\r\n"))
    with Store(db_url) as store:
        assert store.import_project(file).snapshot == report["snapshot"]
        assert store.ingest(awkward.root).files_recorded == 0


@pytest.fixture(scope="module")
def exported(awkward, tmp_path_factory):
    with Store(awkward.url) as store:
        store.export_project("awkward", file := tmp_path_factory.mktemp("export") / "a.gz")
    return file.read_bytes()


def test_a_damaged_export_adds_no_snapshot(store, exported, tmp_path):
    text = gzip.decompress(exported)
    for damaged, said in (
        (text.replace(b'"id":"', b'"id":"../', 1), ":2: this is not a whole export"),
        (text.replace(b",-1]", b",99]", 1), "do not fit together"),
        (text.replace(b'"format":1', b'"format":2'), "Upgrade"),
        (exported[: len(exported) // 2], "not a whole export"),
        (b"".join(text.splitlines(True)[:-1]), "7 of 8 files"),
        (b"Lemma a : True.", ":1: this is not a whole export"),
    ):
        (tmp_path / "bad").write_bytes(damaged)
        with pytest.raises(TacticianStoreError, match=said):
            store.import_project(tmp_path / "bad")
    assert store.status() == []


def test_imported_text_never_runs_as_a_command(store, exported, tmp_path):
    command = f'Redirect "{tmp_path}/out" Print nat'
    texts = [command, f"auto. {command}", f"auto. {command}. auto", f"idtac (* *) . {command} (*"]
    header, *files = map(json.loads, gzip.decompress(exported).splitlines())
    for file in files:
        file["id"] = file["id"][::-1]
        file["tactics"] = [[texts[i % 4], [], []] for i in range(len(file["tactics"]))]
    (tmp_path / "bad").write_text("\n".join(map(json.dumps, (header, *files))))
    store.import_project(tmp_path / "bad")
    (path := tmp_path / "A.v").write_text("Lemma a : True.\nAdmitted.")
    assert len(store.suggest(path, 2, predictor="lshf", check=False)) == 4
    assert store.suggest(path, 2, predictor="lshf") == []
    settings = SearchSettings(predictor="lshf", strategy="diagonal")
    (outcome,) = store.prove([Target(str(path))], settings)
    assert (outcome.status, outcome.tactics_run >= 4) == ("unproved", True)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["A.v", "bad"]
