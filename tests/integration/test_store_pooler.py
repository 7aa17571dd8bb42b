"""Behind a real PgBouncer in transaction mode, with no more connections than it must have."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from tactician_store import Collected, Store, TacticianStoreError
from tactician_store.records import FileVersion, Recording
from tactician_store.store import Database

# The lock as the first release takes it, in an ingest and in collect.
RELEASED_INGEST = "SELECT pg_advisory_lock_shared(1415668596, 2)"
RELEASED_COLLECT = "SELECT pg_try_advisory_xact_lock(1415668596, 2)"
VERSION = FileVersion("a", "A", "hash", "8.16.1", (), ())
SETTINGS = """
[databases]
one = {server} pool_size=1
two = {server} pool_size=2
statements = {server} pool_mode=statement
[pgbouncer]
unix_socket_dir = {folder}
auth_type = trust
auth_file = {folder}/users
pool_mode = transaction
query_wait_timeout = 60
"""


@pytest.fixture
def pooled(db_url):
    """Gives the URL of one of the pools in front of the database at `db_url`."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    assert program, "Install pgbouncer, as `make test` does."
    command = [program]
    if os.geteuid() == 0:  # which it refuses to run as; it must still reach root's server
        unprivileged = ["setpriv", "--reuid=nobody", "--securebits=+no_setuid_fixup"]
        command[:0] = [*unprivileged, "--inh-caps=+dac_override", "--ambient-caps=+dac_override"]
    server = " ".join(f"{name}={value}" for name, value in conninfo_to_dict(db_url).items())
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        (settings := Path(folder, "ini")).write_text(SETTINGS.format(server=server, folder=folder))
        Path(folder, "users").write_text('"me" ""\n')
        with subprocess.Popen([*command, "--quiet", settings]) as pooler:
            try:
                while not Path(folder, ".s.PGSQL.6432").exists():
                    assert pooler.poll() is None
                    time.sleep(0.01)
                yield lambda pool: f"postgresql://me@:6432/{pool}?host={folder}"
            finally:
                pooler.kill()


def released_collect_may_run(url):
    with psycopg.connect(url) as connection:
        return connection.execute(RELEASED_COLLECT).fetchone()[0]


def test_the_commands_work_on_one_connection(pooled, db_url, awkward, contents, tmp_path):
    url, steps = pooled("one"), awkward.root / "theories/Steps.v"
    with Store(awkward.url) as source:
        source.export_project("awkward", tmp_path / "export")
    with Store(url) as first, Store(url) as second, ThreadPoolExecutor(2) as threads:
        ingest = threads.submit(first.ingest, steps, name="one file")
        imported = threads.submit(second.import_project, tmp_path / "export")
        assert (ingest.result().failures, imported.result().steps) == ((), awkward.report.steps)
        second.remove_project("one file")
        assert first.collect() == Collected(0, 0)
        assert contents(url) == contents(awkward.url)
        assert first.suggest_for_goal("True", predictor="jaccard")[0].sources
        assert first.evaluate_prediction("awkward", predictors=["jaccard"])
        first.set_role("pooled_reader", "secret")
        first.remove_project("awkward")
        assert second.collect() == Collected(8, awkward.report.steps)
    with psycopg.connect(url) as session:
        left = "SELECT name FROM pg_prepared_statements UNION SELECT mode FROM pg_locks"
        assert session.execute(f"{left} WHERE locktype = 'advisory'").fetchall() == []


@pytest.mark.parametrize("behind_pooler", [True, False])
def test_collect_stays_away_for_a_whole_ingest(pooled, db_url, behind_pooler):
    url = pooled("two") if behind_pooler else db_url
    with Database(url) as ingest, Database(url) as other:
        with ingest.adding():
            ingest.add_version(VERSION, Recording())
            with pytest.raises(TacticianStoreError, match="lacks the recording"):
                ingest.add_snapshot("p", {"A.v": "a", "B.v": "absent"}, None)
            assert (other.stored_versions("a"), other.status()) == ({"a"}, [])
            assert (other.collect(), ingest.collect()) == (None, None)
            assert not released_collect_may_run(url)
            with psycopg.connect(db_url) as owner:
                idle = "SELECT backend_xmin FROM pg_stat_activity WHERE datname = %s AND state = %s"
                held = owner.execute(idle, [owner.info.dbname, "idle in transaction"])
                assert held.fetchall() == [(None,)]  # nothing that would hold up VACUUM
        assert other.collect() == (["a"], 0)


def test_collect_stays_away_from_a_released_ingest_whose_session_it_is_lent(pooled):
    with Database(url := pooled("one")) as database, psycopg.connect(url, autocommit=True) as old:
        old.execute(RELEASED_INGEST)
        assert database.collect() is None


def test_a_killed_ingest_does_not_block_collect(pooled):
    script = (
        "import sys; from tactician_store.store import Database\n"
        "with (database := Database(sys.argv[1])).adding():\n"
        "    print(database.status(), flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        Database(url := pooled("two")) as database,
        subprocess.Popen([sys.executable, "-c", script, url], **pipes) as ingest,
    ):
        assert ingest.stdout.readline() == b"[]\n" and database.collect() is None
        ingest.kill()
    with Store(url) as store:
        assert store.collect() == Collected(0, 0)


def test_what_the_pooler_refuses_is_explained(pooled):
    for url, advice in (
        (pooled("statements"), "pool_mode to transaction"),
        (pooled("one") + "&options=-c%20work_mem%3D1MB", "set it with ALTER ROLE"),
        (pooled("absent"), "name another in --db"),
    ):
        with pytest.raises(TacticianStoreError, match=advice):
            Database(url)
