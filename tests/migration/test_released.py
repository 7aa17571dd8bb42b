"""What users stored with the first release opens whole, and what they called still answers."""

import gzip
import json
from hashlib import sha256
from importlib import resources
from pathlib import Path

import psycopg
import pytest

import released
from tactician_store import Collected, LemmaChange, Store, migrate

FILES = Path(__file__).parent / "released"
CONTENTS = json.loads((FILES / "contents.json").read_text())
API = json.loads((FILES / "api.json").read_text())
EXPORT = FILES / "awkward.jsonl.gz"
ODD = 'Zoë\'s "bytes"'


@pytest.fixture
def restored(db_url):
    with psycopg.connect(db_url) as connection:
        connection.execute((FILES / "store.sql").read_bytes())
    migrate(db_url)
    with Store(db_url) as store:
        yield store


@pytest.fixture
def imported(new_db_url):
    with Store(new_db_url()) as store:
        report = store.import_project(EXPORT)
        assert (report.files_recorded, report.left_out) == (4, {"admitted": 4, "ltac2": 1})
        yield store


def lines(export):
    return [json.loads(line) for line in gzip.decompress(export.read_bytes()).splitlines()]


def test_the_released_migration_is_unchanged():
    file = resources.files("tactician_store.migrations.versions") / "0001_first_schema.py"
    digest = "f301ffd72ef40d2c0d5fabf9b79184d50e3bf94f10df189542b63df30a07009b"
    assert sha256(file.read_bytes()).hexdigest() == digest


def test_the_store_opens_whole(restored, tmp_path):
    assert released.lost(CONTENTS, released.contents(restored)) == []
    assert [(each.project, each.snapshot, each.files) for each in restored.status()] == [
        (ODD, 3, 1),
        ("awkward", 2, 4),
    ]
    assert restored.proof(ODD, "Bytes.v", 1).steps[0].tactic == 'idtac "caf\ufffd \\ \t"'
    assert restored.diff(1, 2).lemmas == (LemmaChange("theories/Text.v", "later", "added"),)
    search, _ = restored.runs()
    assert [(o.name, o.proof) for o in search.outcomes] == [
        ("αβ_symétrie", "auto."),
        ("untrue", None),
    ]
    assert "jaccard" in restored.report(tmp_path / "report.html")[0].read_text("utf-8")


def test_the_store_can_still_be_changed(restored, write_project):
    assert restored.ingest(write_project(A="Goal True. exact I. Qed.")).snapshot == 4
    assert restored.import_project(EXPORT, name="again").files_reused == 4
    restored.remove_snapshot(1)
    assert restored.collect() == Collected(1, 10)
    now = released.contents(restored)["snapshots"]["2"]
    assert released.lost(CONTENTS["snapshots"]["2"], now) == []


def test_the_export_imports_whole(imported):
    then, now = CONTENTS["snapshots"]["2"], released.contents(imported)["snapshots"]["1"]
    differences = released.lost(then, now)
    assert [each for each in differences if not ("/snapshot " in each or "/created " in each)] == []


@pytest.mark.parametrize("opened", ["restored", "imported"])
def test_nothing_is_lost_on_the_way_out_again(opened, request, tmp_path):
    """An export also shows what no other call does: features, names and left-out proofs."""
    request.getfixturevalue(opened).export_project("awkward", tmp_path / "again")
    assert released.lost(lines(EXPORT)[1:], lines(tmp_path / "again")[1:]) == []


@pytest.mark.parametrize("opened", ["restored", "imported"])
def test_suggestions_come_from_them(opened, request):
    store = request.getfixturevalue(opened)
    for predictor in ("learned", "lshf"):
        found = store.suggest_for_goal("forall a b : nat, a = b -> b = a", predictor=predictor)
        sources = {each.tactic: [(s.file, s.line, s.lemma) for s in each.sources] for each in found}
        assert sources["intros α β H₁"] == [("theories/Text.v", 8, "αβ_symétrie")]


def test_the_public_api_has_only_grown():
    assert released.lost(API, released.api()) == []


def test_a_break_would_be_noticed():
    then = {"f": {"parameters": {"a": {"position": 0}, "b": {}}, "required": ["a"]}}
    assert released.lost(then, {"f": then["f"] | {"required": []}, "g": {}}) == []
    assert released.lost(
        then, {"f": {"parameters": {"a": {"position": 1}}, "required": ["c"]}}
    ) == [
        "/f/parameters/b is gone",
        "/f/parameters/a/position was 0 and is 1",
        "/f/required now has c",
    ]
