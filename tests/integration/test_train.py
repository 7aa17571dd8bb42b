"""Training on a project, with real searches, and the model in the store."""

import shutil
from types import SimpleNamespace

import numpy as np
import psycopg
import pytest

from installed_coq import COQ
from tactician_store import SearchSettings, Store, TacticianStoreError, Target, migrate
from tactician_store.predict.learned.model import Model, Network, shipped
from tactician_store.runtime.home import cache_folder
from tactician_store.session.memories import Memories
from tactician_store.store import Database
from tactician_store.train import collecting, syllabus, training

FILE = """
Inductive tree{n} := leaf{n} | node{n} (l r : tree{n}).
Fixpoint size{n} t := match t with leaf{n} => 1 | node{n} l r => size{n} l + size{n} r end.
Fixpoint flip{n} t :=
  match t with leaf{n} => t | node{n} l r => node{n} (flip{n} r) (flip{n} l) end.
Lemma flip_flip{n} t : flip{n} (flip{n} t) = t.
Proof. induction t; simpl. reflexivity. rewrite IHt1. rewrite IHt2. reflexivity. Qed.
Lemma flip_inj{n} a b : flip{n} a = flip{n} b -> a = b.
Proof. intros H. rewrite <- (flip_flip{n} a). rewrite H. apply flip_flip{n}. Qed.
Lemma size_pos{n} t : exists k, size{n} t = S k.
Proof.
  induction t as [|l [k IH] r _]; simpl. exists 0. reflexivity.
  rewrite IH. simpl. eexists. reflexivity.
Qed.
"""
BRIEF = {"minutes": 0.05, "rounds": 2, "jobs": 1}


@pytest.fixture(scope="module")
def project(new_db_url, tmp_path_factory):
    root = tmp_path_factory.mktemp("trees")
    (root / "_CoqProject").write_text("-Q . Trees\n")
    for n in range(3):
        (root / f"T{n}.v").write_text(FILE.format(n=n))
    url = new_db_url()
    with Store(url) as store:
        assert store.ingest(root, name="trees").failures == ()
    return SimpleNamespace(root=root, url=url)


@pytest.fixture
def trees(project, monkeypatch):
    monkeypatch.chdir(project.root)
    shutil.rmtree(cache_folder("training"))
    with Store(project.url) as store:
        yield store
        store.remove_model()


def in_use(url, unseen=None):
    with Database(url) as database:
        return Memories(database).model(unseen)


def rig(monkeypatch, before, after):
    """The contest has these results, whatever the searches do."""
    results = iter([before, after])
    monkeypatch.setattr(training, "_proved", lambda *_: next(results))


def test_a_model_that_does_not_win_is_not_kept(project, trees, monkeypatch):
    rig(monkeypatch, 3, 3)
    found = trees.train(**BRIEF)
    assert (found.stored, found.lemmas, found.held_out) == (False, 6, 2)
    assert found.goals > found.dead_ends >= 0
    assert in_use(project.url) is shipped()


def test_a_winner_is_stored_for_everyone_until_it_is_removed(project, trees, monkeypatch):
    rig(monkeypatch, 2, 3)
    assert trees.train(**BRIEF).stored
    assert in_use(project.url) is not shipped()
    # An evaluation uses it only on the file that it has not learned from.
    kept = [in_use(project.url, f"Trees.T{n}") is not shipped() for n in range(3)]
    assert sorted(kept) == [False, False, True]
    assert (trees.remove_model(), trees.remove_model()) == (True, False)
    assert in_use(project.url) is shipped()


def test_the_stored_model_is_the_one_that_ranks(project, trees):
    def scores():
        return {round(each.score, 3) for each in trees.suggest("T0.v", 6, check=False)}

    assert len(scores()) > 1
    weights, biases = shipped().authors.layers[0]
    flat = Network([(np.zeros((len(weights), 1), np.float32), np.zeros_like(biases[:1]))])
    with Database(project.url) as database:
        database.set_model(shipped()._replace(authors=flat).encoded(), [])
    assert scores() == {0.5}


def test_a_damaged_model_gives_way_to_the_shipped_one(project, trees, caplog):
    with Database(project.url) as database:
        database.set_model(b"{", [])
    (outcome,) = trees.prove([Target("T0.v", 6)], SearchSettings(timeout=15), jobs=1)
    assert outcome.status == "proved"
    assert "train --remove" in caplog.text


def test_an_interrupted_training_goes_on_where_it_stopped(trees, monkeypatch, tmp_path):
    practised, run_job = [], collecting.run_job

    def counted(warm, job, progress):
        practised.append(job.exercise.name)
        if len(practised) == 2:
            raise KeyboardInterrupt
        return run_job(warm, job, progress)

    monkeypatch.setattr(collecting, "run_job", counted)
    with pytest.raises(KeyboardInterrupt):
        trees.train(**BRIEF)
    rig(monkeypatch, 0, 1)
    assert not trees.train(**BRIEF, output=tmp_path / "model.json").stored
    assert practised[1:] == [practised[1]] * 2
    assert isinstance(Model.decoded((tmp_path / "model.json").read_bytes()), Model)


def test_the_command_trains_on_a_cluster(project, trees, command_line):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        arguments = ("--minutes", 0.05, "--scheduler", cluster.scheduler_address, "--json")
        (found,) = command_line(
            "train", "--folder", project.root, *arguments, url=project.url, cwd="/"
        )
    assert found["goals"] > 0
    assert found["stored"] == (found["proved_after"] > found["proved_before"])
    assert found["proved_before"] > 0
    removed = command_line("train", "--remove", "--json", url=project.url)
    assert removed == [{"removed": found["stored"]}]


@pytest.mark.parametrize(
    ("how", "said"),
    [
        ({"minutes": 0}, "0 minutes"),
        ({"minutes": float("nan")}, "nan minutes"),
        ({"rounds": 0}, "0 rounds"),
        ({"projects": ["nothing"]}, "no project 'nothing'"),
        ({"folders": ["nowhere"]}, "nowhere: there is no such folder"),
        ({"output": "T0.v"}, "ends in .json"),
        ({"leave_out": [Target("T0.v"), Target("T1.v")]}, "needs two files"),
    ],
)
def test_what_cannot_be_trained_is_refused_at_once(trees, how, said):
    with pytest.raises(TacticianStoreError, match=said):
        trees.train(**how)


def test_files_that_have_changed_are_not_trained_on(project, trees, tmp_path, monkeypatch, caplog):
    shutil.copytree(project.root, copy := tmp_path / "copy")
    (copy / "T0.v").write_text(f"\n{FILE.format(n=0)}")
    with Database(project.url) as database:
        found = syllabus.chapters(database, COQ, [], [copy])
        assert [each.module for each in found] == ["Trees.T1", "Trees.T2"]
        assert "T0.v of trees" in caplog.text
        with pytest.raises(TacticianStoreError, match="no stored file is under"):
            syllabus.chapters(database, COQ, [], [tmp_path])


def test_roles_of_an_older_store_may_use_its_new_tables(store, db_url):
    store.set_role("looker", "secret")
    store.set_role("keeper", "secret", writer=True)
    with psycopg.connect(db_url, autocommit=True) as owner:
        owner.execute("DROP TABLE model, found_proof, verdict")
        owner.execute("UPDATE schema_revision SET version_num = '0003'")
        migrate(db_url)
        query = "SELECT has_table_privilege(%s, %s, %s)"
        rights = [
            owner.execute(query, [role, table, right]).fetchone()[0]
            for table in ("model", "found_proof", "verdict")
            for role in ("looker", "keeper")
            for right in ("SELECT", "INSERT")
        ]
    assert rights == [True, False, True, True] * 3
