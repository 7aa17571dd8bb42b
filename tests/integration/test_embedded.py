"""The embedded server starts by itself, keeps others out and survives being killed."""

import json
import os
import pwd
import shutil
import stat
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import psycopg
import pytest

from processes import is_gone
from tactician_store.errors import TacticianStoreError
from tactician_store.runtime.home import HOME_VARIABLE
from tactician_store.store import Database, stop_embedded
from tactician_store.store.embedded import start_embedded
from tactician_store.store.programs import programs_folder

ADD_PROJECT = """
import sys
from tactician_store.store import Database
with Database() as database:
    database.add_snapshot(sys.argv[1], {}, None)
"""


@pytest.fixture
def use_home(monkeypatch):
    def use(folder):
        monkeypatch.setenv(HOME_VARIABLE, str(folder))
        chosen.append(folder)
        return folder / "postgres" / "cluster"

    chosen = []
    yield use
    if chosen:
        stop_embedded()


@pytest.fixture
def public_folder():
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


def postmaster(cluster):
    return psutil.Process(int((cluster / "postmaster.pid").read_bytes().split()[0]))


def kill(process):
    with suppress(psutil.NoSuchProcess):
        process.kill()
    while not is_gone(process):
        time.sleep(0.01)


def projects(database):
    return [status.project for status in database.status()]


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_first_starts_at_once_share_one_detached_server(use_home, tmp_path):
    cluster = use_home(tmp_path)
    starters = [
        subprocess.Popen(
            [sys.executable, "-c", ADD_PROJECT, name],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        for name in "abc"
    ]
    # Reading to the end would hang if the server held a starter's pipe.
    assert [starter.communicate(timeout=120)[0] for starter in starters] == [b""] * 3
    assert os.getsid(postmaster(cluster).pid) not in [starter.pid for starter in starters]
    with Database() as database:
        assert database.url is None
        assert projects(database) == ["a", "b", "c"]
    assert [stop_embedded(), stop_embedded()] == [True, False]


def test_an_awkward_path_under_a_private_folder(use_home, tmp_path, monkeypatch):
    tmp_path.chmod(0o700)
    cluster = use_home(tmp_path / 'Zoë\'s $HOME, 100% "là"' / ("long " * 30))
    monkeypatch.setenv("PGPORT", "1")
    monkeypatch.setenv("PGDATABASE", "other")
    with Database() as database:
        assert database.add_snapshot("p", {}, None) == 1
    assert postmaster(cluster) not in psutil.Process().children(recursive=True)
    assert mode(tmp_path) == 0o700


def test_settings_for_another_server_do_not_reach_it(use_home, tmp_path, monkeypatch, db_url):
    use_home(tmp_path)
    (tmp_path / "services").write_text("[work]\noptions=-c default_transaction_read_only=on\n")
    foreign = {
        "PGSERVICE": "absent",
        "PGSERVICEFILE": str(tmp_path / "services"),
        "PGOPTIONS": "-c search_path=work",
        "PGCHANNELBINDING": "require",
        "PGREQUIREAUTH": "scram-sha-256",
        "PGREQUIREPEER": "somebody",
        "PGTARGETSESSIONATTRS": "standby",
        "PGSSLMODE": "nonsense",
        "PGTZ": "Nowhere/Else",
        "PGDATESTYLE": "German",
        "PGDATA": str(tmp_path / "other"),
    }
    with monkeypatch.context() as patch:
        for name, value in foreign.items():
            patch.setenv(name, value)
        with Database() as database, Database(database.address()) as of_a_worker:
            of_a_worker.add_snapshot("p", {}, None)
            assert [snapshot.project for snapshot in database.snapshots(None)] == ["p"]
        assert subprocess.check_output(["printenv", "PGTZ"]) == b"Nowhere/Else\n"
    Database(db_url).close()
    monkeypatch.setenv("PGSERVICEFILE", foreign["PGSERVICEFILE"])
    monkeypatch.setenv("PGSERVICE", "work")
    with Database(db_url) as named, pytest.raises(TacticianStoreError, match="read-only"):
        named.add_snapshot("p", {}, None)


def test_it_comes_back_with_its_data_whatever_stopped_it(use_home, tmp_path):
    cluster = use_home(tmp_path)
    with Database() as database:
        database.add_snapshot("a", {}, None)
        kill(postmaster(cluster))
    with Database() as database:
        assert projects(database) == ["a"]
        database.add_snapshot("b", {}, None)

        stop_embedded()
        assert projects(database) == ["a", "b"]

    # After a reboot, the number in the stale file may be any process's.
    kill(postmaster(cluster))
    pid_file = cluster / "postmaster.pid"
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        pid_file.write_text(f"{bystander.pid}\n" + pid_file.read_text().partition("\n")[2])
        assert stop_embedded() is False
        with Database() as database:
            assert projects(database) == ["a", "b"]
        assert bystander.poll() is None

    (cluster / ".s.PGSQL.5432").unlink()
    with Database() as database:
        assert projects(database) == ["a", "b"]


@pytest.fixture
def on_another_host():
    """Runs a command under another host name, where no process of ours can be seen."""
    apart = ["unshare", "--pid", "--uts", "--fork", "--mount-proc", "--propagation=unchanged"]
    if os.geteuid() != 0:
        apart += ["--map-current-user", "--keep-caps"]
    prologue = "import socket; socket.sethostname('second')"
    if subprocess.run([*apart, sys.executable, "-c", prologue], capture_output=True).returncode:
        # Inside a container, which may not make namespaces, the command is blindfolded.
        apart = []
        prologue = (
            "import socket, os, psutil; socket.gethostname = lambda: 'second'; "
            "real = os.readlink; os.readlink = lambda p: p if '/ns/' in str(p) else real(p); "
            "psutil.Process.cmdline = lambda self: []"
        )

    def run(command):
        script = f"{prologue}; from tactician_store.cli.main import main; main()"
        done = subprocess.run([*apart, sys.executable, "-c", script, command], capture_output=True)
        return done.returncode, done.stderr.decode()

    return run


def test_a_second_host_leaves_a_running_server_alone(use_home, tmp_path, on_another_host):
    cluster = use_home(tmp_path)
    with Database() as database:
        database.add_snapshot("a", {}, None)
        server = postmaster(cluster)
        assert on_another_host("status") == (0, "")  # a container that reaches the socket
        (socket := cluster / ".s.PGSQL.5432").rename(aside := cluster / "aside")
        for command in ("status", "stop"):
            status, said = on_another_host(command)
            assert status == 2 and f"is in use on the host or container {os.uname()[1]}" in said
            assert "`tactician-store stop` there" in said
        aside.rename(socket)
        assert postmaster(cluster) == server and projects(database) == ["a"]


def test_who_may_take_over_from_a_server_that_crashed(use_home, tmp_path):
    cluster = use_home(tmp_path)
    record = cluster.with_name("server.json")

    def crash_as(**host):
        start_embedded()
        (server := postmaster(cluster)).suspend()
        for process in (*server.children(), server):
            kill(process)
        started = json.loads(record.read_text())
        record.write_text(json.dumps(started | {"host": started["host"] | host}))

    with Database() as database:
        database.add_snapshot("a", {}, None)
    for same_machine in (
        {"boot": "before a reboot", "local_disk": False},
        {"name": "a container", "machine": "", "processes": "its own", "local_disk": False},
    ):
        crash_as(**same_machine)
        with Database() as database:
            assert projects(database) == ["a"]
    # Its lock may never have reached us, or have been lost with the network.
    crash_as(name="far", boot="its own", local_disk=False)
    for attempt in (Database, stop_embedded):
        with pytest.raises(TacticianStoreError, match=r"may be in use .* far,.*delete .*\.pid"):
            attempt()
    (cluster / "postmaster.pid").unlink()
    with Database() as database:
        assert projects(database) == ["a"]


def test_the_machines_own_postgresql_takes_over_a_store(use_home, tmp_path, monkeypatch):
    cluster = use_home(tmp_path / "home")
    with Database() as database:
        database.add_snapshot("kept", {}, None)
    stop_embedded()
    # A second installation: copies of the programs, beside links to the rest.
    first, own = programs_folder(), tmp_path / "own" / "bin"
    own.mkdir(parents=True)
    for program in ("postgres", "initdb"):
        shutil.copy(first / program, own)
    for part in first.parent.iterdir():
        if part != first:
            (own.parent / part.name).symlink_to(part)
    monkeypatch.setenv("PATH", str(own), prepend=os.pathsep)
    with Database() as database:
        assert projects(database) == ["kept"]
    assert postmaster(cluster).cmdline()[0] == str(own / "postgres")


@pytest.mark.parametrize(
    ("script", "programs"),
    [
        ("echo 'postgres (PostgreSQL) 17.18 (Debian 17.18-1)'", ["postgres", "initdb"]),
        ("echo 'postgres (PostgreSQL) 18beta1'", ["postgres", "initdb"]),
        ("echo 'postgres (PostgreSQL) 18.1'", ["postgres"]),
        ("exit 127", ["postgres", "initdb"]),
    ],
)
def test_a_postgresql_that_does_not_fit_is_passed_over(tmp_path, monkeypatch, script, programs):
    for program in programs:
        (tmp_path / program).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / program).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    assert programs_folder() not in (tmp_path, None)


def test_a_failed_start_quotes_the_log(use_home, tmp_path):
    cluster = use_home(tmp_path)
    cluster.mkdir(parents=True)
    with pytest.raises(TacticianStoreError, match=r"(?s)did not start.*postgresql\.conf.*--db"):
        Database()


def test_only_its_owner_reaches_it(public_folder, use_home):
    cluster = use_home(public_folder)
    server = start_embedded()
    with psycopg.connect(**server) as connection:
        assert connection.execute("SHOW listen_addresses").fetchone() == ("",)
    assert [mode(public_folder), mode(cluster.parent)] == [0o755, 0o700]
    assert cluster.parent.stat().st_uid == os.geteuid()
    if os.geteuid() == 0:
        # Not even the account that root's server runs under.
        script = (
            "import os, socket, sys; client = socket.socket(socket.AF_UNIX); "
            f"os.setuid({pwd.getpwnam('nobody').pw_uid}); client.connect(sys.argv[1])"
        )
        command = [sys.executable, "-c", script, str(cluster / ".s.PGSQL.5432")]
        assert b"PermissionError" in subprocess.run(command, capture_output=True).stderr


def test_an_ordinary_user_runs_it_as_themselves(public_folder):
    user, prefix = os.geteuid(), []
    if user == 0:
        user = pwd.getpwnam("daemon").pw_uid
        os.chown(public_folder, user, -1)
        # Python itself may lie under /root.
        prefix = [shutil.which("setpriv"), f"--reuid={user}", "--securebits=+no_setuid_fixup"]
        prefix += ["--inh-caps=+dac_override", "--ambient-caps=+dac_override"]
    script = ADD_PROJECT + "from tactician_store.store import stop_embedded; print(stop_embedded())"
    output = subprocess.check_output(
        [*prefix, sys.executable, "-B", "-c", script, "p"],
        env=os.environ | {HOME_VARIABLE: str(public_folder)},
    )
    assert output == b"True\n"
    assert (public_folder / "postgres" / "cluster").stat().st_uid == user
