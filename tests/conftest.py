"""One embedded PostgreSQL for the whole session, in a home of its own."""

import itertools
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace
from urllib.parse import quote

import psycopg
import pytest

from mending import save
from tactician_store import Store, stop_server
from tactician_store.runtime.home import HOME_VARIABLE
from tactician_store.store import URL_VARIABLE, Database
from tactician_store.store.embedded import start_embedded


@pytest.fixture(scope="session", autouse=True)
def store_home(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """Keeps every test, and every command that one runs, away from the user's own store."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(HOME_VARIABLE, str(home))
        patch.delenv(URL_VARIABLE, raising=False)
        # Else what a first answer learns from would depend on the machine's speed.
        patch.setenv("TACTICIAN_STORE_FIRST_SECONDS", "600")
        yield home
        patch.setenv(HOME_VARIABLE, str(home))
        stop_server()


@pytest.fixture(autouse=True)
def no_plugin_crash(caplog: pytest.LogCaptureFixture) -> Iterator[None]:
    """The product goes on past a crash of its plugin, and only logs it. A test must not."""
    yield
    said = [record.getMessage() for record in caplog.get_records("call")]
    assert [each for each in said if "This is a bug of ours" in each] == []


@pytest.fixture(scope="session")
def new_db_url(store_home: Path) -> Callable[[], str]:
    """Each call makes an empty database and returns its URL."""
    numbers = itertools.count()

    def create() -> str:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv(HOME_VARIABLE, str(store_home))
            server = start_embedded()
        name = f"test_{next(numbers)}"
        with psycopg.connect(**server, autocommit=True) as connection:
            # Nothing here need survive a power cut, and flushing every database is slow.
            connection.execute("ALTER SYSTEM SET fsync = off")
            connection.execute("SELECT pg_reload_conf()")
            connection.execute(f"CREATE DATABASE {name}")
        host = quote(server["host"], safe="")
        return f"postgresql://{server['user']}@{host}:{server['port']}/{name}"

    return create


@pytest.fixture
def db_url(new_db_url: Callable[[], str]) -> str:
    return new_db_url()


@pytest.fixture
def database(db_url: str) -> Iterator[Database]:
    with Database(db_url) as opened:
        yield opened


@pytest.fixture
def store(db_url: str) -> Iterator[Store]:
    with Store(db_url) as opened:
        yield opened


@pytest.fixture
def stored_project(store: Store, tmp_path: Path):
    """Saves files under the logical name T, ingests them, and gives their paths."""

    def ingested(**texts: str) -> list[Path]:
        save(tmp_path, "_CoqProject", "-Q . T\n")
        paths = [save(tmp_path, f"{name}.v", text) for name, text in texts.items()]
        assert store.ingest(tmp_path).failures == ()
        return paths

    return ingested


@pytest.fixture
def write_project(tmp_path: Path):
    """Writes files, given by module name, as the project Demo, and returns its folder."""

    def write(**files: str) -> Path:
        root = tmp_path / "demo"
        root.mkdir(exist_ok=True)
        (root / "_CoqProject").write_text("-Q . Demo\n")
        for name, text in files.items():
            (root / f"{name}.v").write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return root

    return write


@pytest.fixture(scope="session")
def command_line():
    """Runs the command, checks its exit status, and returns its JSON lines or all that it said."""

    def run(*arguments, status=0, url=None, cwd=None, **environment):
        done = subprocess.run(
            [Path(sys.executable).with_name("tactician-store"), *map(str, arguments)],
            cwd=cwd,
            env=os.environ | ({URL_VARIABLE: url} if url else {}) | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        if "--json" in arguments:
            return [json.loads(line) for line in done.stdout.splitlines()]
        return done.stdout + done.stderr

    return run


@pytest.fixture(scope="session")
def contents():
    """All that the newest snapshots of the store at a URL hold, less numbers and dates."""

    def read(url):
        with Database(url) as opened:
            files = opened.chosen_files()
            return {(f.project, f.path): (f.version, opened.recording(f.version)) for f in files}

    return read


@pytest.fixture(scope="session")
def awkward(new_db_url, tmp_path_factory):
    """A copy of cases/awkward, and the URL of a store that holds it and nothing else."""
    root = tmp_path_factory.mktemp("cases") / "awkward"
    shutil.copytree(Path(__file__).parent / "cases" / "awkward", root)
    url = new_db_url()
    with Store(url) as opened:
        report = opened.ingest(root)
    assert report.failures == ()
    return SimpleNamespace(root=root, url=url, report=report)


@pytest.fixture(scope="session")
def plain_coq_check(tmp_path_factory):
    """Has plain Coq check found proofs, and returns the checker's last line."""

    def check(outcomes, flags: str = "") -> str:
        results = tmp_path_factory.mktemp("check") / "results.jsonl"
        rows = (o if isinstance(o, dict) else asdict(o) for o in outcomes)
        results.write_text("".join(f"{json.dumps(row)}\n" for row in rows))
        checker = Path(__file__).parents[1] / "benchmarks" / "check_proofs.py"
        command = [sys.executable, checker, results, f"--flags={flags}"]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout.splitlines()[-1]

    return check
