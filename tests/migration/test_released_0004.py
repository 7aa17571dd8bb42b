"""What users stored with schema 0004 opens whole, and its wrong steps are mended, not offered."""

import json
import shutil
from hashlib import sha256
from importlib import resources
from pathlib import Path

import psycopg
import pytest

import released
from installed_coq import COQ
from tactician_store import Store, migrate
from tactician_store.index.catalog import Catalog
from tactician_store.predict.learned.model import Model
from tactician_store.store import Database

FILES = Path(__file__).parent / "released_0004"
CONTENTS = json.loads((FILES / "contents.json").read_text())
WRONG = {"q", "again", "both", "trivial", "[exact I | exact p]"}
GOAL = "P, Q : Prop\np : P\nf : P -> Q\n======\nQ /\\ P"


@pytest.fixture(params=["restored", "imported", "without texts"])
def url(request, db_url):
    if request.param == "imported":
        with Store(db_url) as store:
            store.import_project(FILES / "cuts.jsonl.gz")
        return db_url
    with psycopg.connect(db_url) as connection:
        connection.execute((FILES / "store.sql").read_bytes())
        if request.param == "without texts":  # as the first release recorded
            connection.execute("UPDATE public.proof SET statement = NULL, source = NULL")
    migrate(db_url)
    return db_url


def indexed(url):
    """The tactics of each proof, as all that learns from the store gets them."""
    with Database(url) as database:
        versions = [file.version for file in database.chosen_files()]
        parts = Catalog(database).covering(versions)
    found = {}
    for part in parts:
        segment = part.segment
        for row in part.mask.nonzero()[0].tolist():
            name = segment.proof_name(segment.owner("proof", row))
            found.setdefault(name, []).append(segment.tactic(row).text)
    return found


def test_the_released_migrations_are_unchanged():
    files = resources.files("tactician_store.migrations.versions").iterdir()
    texts = [f.read_bytes() for f in sorted(files, key=lambda f: f.name) if f.name < "0005"]
    assert (len(texts), sha256(b"".join(texts)).hexdigest()[:16]) == (4, "16da0be0c9b5aa5c")


def test_the_store_opens_whole(db_url):
    with psycopg.connect(db_url) as connection:
        connection.execute((FILES / "store.sql").read_bytes())
    migrate(db_url)
    with Store(db_url) as store, Database(db_url) as database:
        assert released.lost(CONTENTS, released.contents(store)) == []
        assert store.status()[0].outdated_files == 3  # since none has trees
        stored = database.model()
        assert list(stored.modules) == ["Cuts.Plain"]
        assert not Model.decoded(stored.content).authors.layers[0][0].any()


def test_wrong_steps_are_never_offered(url):
    assert indexed(url) | {"swap": [], "plus_zero": [], "times_zero": []} == {
        "cuts": ["apply f", "exact p", "split", "assumption", "assumption"],
        "named_like_a_tactic": ["split", "trivial", "trivial"],
        "choice": ["split"],
        "swap": [],
        "plus_zero": [],
        "times_zero": [],
    }
    assert indexed(url)["plus_zero"] == ["induction n", "simpl", "simpl", "auto", "auto"]
    with Store(url) as store:
        offered = {each.tactic for each in store.suggest_for_goal(GOAL, k=50, predictor="jaccard")}
    assert "split" in offered
    assert offered & WRONG <= {"trivial"}


def test_the_next_ingest_records_them_again(url, tmp_path, command_line):
    root = shutil.copytree(FILES / "cuts", tmp_path / "cuts")
    assert "An ingest of cuts is due" in command_line("status", url=url)
    with Store(url) as store:
        due = store.status()[0].outdated_files
        store.suggest_for_goal(GOAL, predictor="jaccard")  # which indexes the old steps
        report = store.ingest(root)
        assert report.files_recorded == (due if COQ.version == "8.16.1" else 3)
        assert store.ingest(root).files_recorded == 0
        offered = [each.tactic for each in store.suggest_for_goal(GOAL, predictor="jaccard")]
    assert "assert (q : Q)" in offered
    assert "due" not in command_line("status", url=url)
    assert indexed(url)["choice"] == ["split", *["first [exact I | exact p]"] * 2]


def test_a_right_export_is_not_taken_for_a_wrong_one(store, new_db_url, tmp_path):
    store.ingest(shutil.copytree(FILES / "cuts", tmp_path / "cuts"))
    store.export_project("cuts", tmp_path / "cuts.gz")
    with Store(new_db_url()) as other:
        other.import_project(tmp_path / "cuts.gz")
        assert other.status()[0].outdated_files == 0


def test_the_public_api_has_only_grown():
    assert released.lost(json.loads((FILES / "api.json").read_text()), released.api()) == []
