"""Choosing a server, and what a user reads when it fails."""

import socket
import traceback
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tactician_store.errors import TacticianStoreError
from tactician_store.records import FileVersion, Recording
from tactician_store.store import URL_VARIABLE, Database

PASSWORD = "hunter2"
VERSION = FileVersion("a", "A", "hash", "8.16.1", (), ())


def refusal(url):
    with pytest.raises(TacticianStoreError) as caught:
        Database(url)
    assert PASSWORD not in "".join(traceback.format_exception(caught.value))
    return str(caught.value)


@pytest.fixture
def own_port():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved


def test_the_argument_comes_before_the_environment(database, db_url, new_db_url, monkeypatch):
    database.add_version(VERSION, Recording())
    short = db_url.replace("postgresql://", "postgres://")
    monkeypatch.setenv(URL_VARIABLE, short)
    with Database() as from_environment, Database(new_db_url()) as from_argument:
        assert from_environment.url == short
        assert from_environment.stored_versions("a") == {"a"}
        assert from_argument.stored_versions("a") == set()


def test_a_refused_connection(own_port):
    address = f"127.0.0.1:{own_port.getsockname()[1]}"
    message = refusal(f"postgresql://me:{PASSWORD}@{address}/store")
    assert message.startswith(f"cannot connect to the database at {address}: Connection refused")
    assert "Check that the server is running" in message


def test_a_server_that_never_answers(own_port):
    own_port.listen()
    address = f"127.0.0.1:{own_port.getsockname()[1]}"
    assert "timeout" in refusal(f"postgresql://me:{PASSWORD}@{address}/store?connect_timeout=2")


def test_a_missing_database_or_role(db_url):
    assert "createdb" in refusal(db_url + "_absent")
    stranger = db_url.replace("//tactician@", f"//stranger:{PASSWORD}@")
    assert "Check the user and password" in refusal(stranger)


@pytest.mark.parametrize(
    "form",
    [
        "mysql://me:{password}@{address}/store",
        "postgresql://me:a@{password}@{address}/store",
        "postgresql://me:{password}/a@{address}/store",
        "postgresql://me:{password}%zz@{address}/store",
        "postgresql://me:{password}@{address}/store?nonsense=1",
    ],
)
def test_a_malformed_url(form, own_port):
    url = form.format(password=PASSWORD, address=f"127.0.0.1:{own_port.getsockname()[1]}")
    assert refusal(url).startswith("cannot read the database URL")


def test_a_connection_dropped_during_a_write_loses_that_write_only(database, db_url):
    drop_waiter = """
        SELECT pg_terminate_backend(pid) FROM pg_locks
        WHERE NOT granted AND relation = 'step'::regclass
    """
    with ThreadPoolExecutor(1) as pool, psycopg.connect(db_url) as blocker:
        blocker.execute("LOCK TABLE step")
        write = pool.submit(database.add_version, VERSION, Recording())
        while not write.done() and not blocker.execute(drop_waiter).fetchall():
            pass
        with pytest.raises(TacticianStoreError, match="run the command again"):
            write.result()
    assert database.stored_versions("a") == set()
    database.add_version(VERSION, Recording())
    assert database.stored_versions("a") == {"a"}


def test_a_role_that_may_only_select_can_read_but_not_write(database, db_url):
    database.add_version(VERSION, Recording())
    with psycopg.connect(db_url) as connection:
        connection.execute("CREATE ROLE only_selects LOGIN IN ROLE pg_read_all_data")
    with Database(db_url.replace("//tactician@", "//only_selects@")) as reader:
        assert reader.recording("a") == Recording()
        with pytest.raises(TacticianStoreError, match=r"permission denied.*Connect as a role"):
            reader.add_snapshot("p", {"A.v": "a"}, None)
