"""Whatever befalls an ingest, the store ends as a calm run leaves it."""

import os
import random
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import psycopg
import pytest

from installed_coq import is_coq
from patience import GUIDED_ONLY
from tactician_store import SearchSettings, Store, TacticianStoreError, Target
from tactician_store.store import Database
from tactician_store.store.embedded import start_embedded

FILES = 6


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root = tmp_path_factory.mktemp("faults") / "demo"
    root.mkdir()
    (root / "_CoqProject").write_text("-Q . Demo")
    for n in range(FILES):
        lemmas = (f"Lemma l{k} : {k} = {k} /\\ True. split; easy. Qed.\n" for k in range(n, n + 9))
        (root / f"F{n}.v").write_text("Require Demo.F0.\n" * (n % 2) + "".join(lemmas))
    return root


@pytest.fixture(scope="module")
def calm(project, new_db_url, contents):
    with Store(url := new_db_url()) as store:
        store.ingest(project)
    return contents(url)


def kill_ingest(ingest, url):
    ingest.kill()


def kill_coq(ingest, url):
    while ingest.poll() is None:
        with suppress(psutil.Error, StopIteration):
            return next(c for c in ingest.children() if is_coq(c)).kill()
    return None


def kill_postgresql(ingest, url):
    with psycopg.connect(url) as connection:
        postmaster = psutil.Process(connection.info.backend_pid).parent()
    for process in (*postmaster.children(), postmaster):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    start_embedded()


def drop_connections(ingest, url):
    with psycopg.connect(url) as connection:
        connection.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("fault", [kill_ingest, kill_coq, kill_postgresql, drop_connections])
def test_a_fault_at_a_random_moment(project, calm, contents, database, db_url, fault, seed):
    chance = random.Random(f"{fault.__name__} {seed}")
    command = [Path(sys.executable).with_name("tactician-store"), "ingest", project, "--db", db_url]
    wanted, versions = chance.randrange(1, FILES - 2), [version for version, _ in calm.values()]
    with psutil.Popen([*command, "-j", "1"], stderr=subprocess.PIPE, text=True) as ingest:
        while len(database.stored_versions(versions)) < wanted and ingest.poll() is None:
            time.sleep(0.02)
        time.sleep(chance.uniform(0, 0.15))
        assert ingest.poll() is None
        fault(ingest, db_url)
        assert "Traceback" not in ingest.communicate()[1]
    assert contents(db_url) in ({}, calm)
    with Store(db_url) as store:
        assert store.ingest(project).files_reused >= wanted
        assert len(store.snapshots()) == 1
    assert contents(db_url) == calm


def test_four_overlapping_ingests_with_readers(project, calm, contents, database, db_url):
    seen, done = set(), threading.Event()

    def ingest(name):
        with Store(db_url) as store:
            return store.ingest(project, name=name, jobs=1).failures

    def read():
        with Store(db_url) as store:
            while not done.wait(0.05):
                seen.update((each.files, each.steps) for each in store.status())
                if seen:
                    assert store.suggest_for_goal("True", predictor="jaccard")[0].tactic == "easy"

    with ThreadPoolExecutor(6) as pool:
        readers = [pool.submit(read) for _ in range(2)]
        try:
            assert list(pool.map(ingest, ["demo", "demo", "b", "c"])) == [()] * 4
            time.sleep(0.2)
        finally:
            done.set()
        for reader in readers:
            reader.result()
    assert seen == {(FILES, FILES * 27)}
    assert contents(db_url) == {(p, f): v for (_, f), v in calm.items() for p in ("demo", "b", "c")}


def test_files_ingested_one_by_one_at_once_all_stay(project, calm, contents, store, db_url):
    with ThreadPoolExecutor(FILES) as pool:
        list(pool.map(store.ingest, project.glob("*.v")))
    assert contents(db_url) == calm


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": 0}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


def kill_a_busy_worker(cluster, killed):
    for _ in range(6000):
        for nanny in cluster.workers.values():
            with suppress(psutil.Error):
                worker = psutil.Process(nanny.pid or os.getpid())
                if nanny.pid and any(is_coq(c) for c in worker.children()):
                    worker.kill()
                    return killed.append(worker)
        time.sleep(0.01)
    return None


def test_a_cluster_that_loses_a_worker_gives_the_local_results(
    project, calm, contents, store, db_url, cluster
):
    def despite_a_kill(work):
        killer = threading.Thread(target=kill_a_busy_worker, args=(cluster, killed := []))
        killer.start()
        result = work()
        killer.join()
        assert killed
        return result

    def search(**how):
        targets = [Target(str(project / f"F{n}.v"), 5 + n % 2, f"l{n + 4}") for n in range(3)]
        found = store.evaluate_search(targets, [SearchSettings(timeout=GUIDED_ONLY)], **how)
        return sorted((o.name, o.status, o.proof) for _, o in found)

    address = cluster.scheduler_address
    despite_a_kill(lambda: store.ingest(project, scheduler=address))
    assert contents(db_url) == calm
    local = search(jobs=1)
    assert [status for _, status, _ in local] == ["proved"] * 3
    assert despite_a_kill(lambda: search(scheduler=address)) == local


def test_a_scheduler_that_is_no_address(project, store):
    with pytest.raises(TacticianStoreError, match="dask scheduler"):
        store.ingest(project, scheduler="nonsense://")


def test_the_embedded_server_has_an_address_for_workers():
    with Database() as embedded, Database(embedded.address()) as same:
        assert same.snapshot_numbers() == embedded.snapshot_numbers()
