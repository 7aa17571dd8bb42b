"""The warm server, as the command line meets it."""

import fcntl
import os
import pty
import re
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from installed_coq import is_coq
from mending import save
from processes import is_gone
from tactician_store import Store
from tactician_store.runtime.home import cache_folder
from tactician_store.serve.warm import usage
from tactician_store.serve.warm.client import WarmStore
from tactician_store.serve.warm.slots import Slot, announce, slots, stop_warm_servers
from tactician_store.store import URL_VARIABLE

PROGRAM = Path(sys.executable).with_name("tactician-store")
TEXT = """
    Lemma one_{0} : {0} = {0} /\\ True. Proof. split; auto. Qed.
    Lemma two_{0} : {0} = {0} /\\ {0} < 0.
    Admitted.
    Parameter k : nat. Lemma hard : forall n m : nat, n * m = S (n + m) * k.
    Admitted.
"""


@pytest.fixture
def ask(command_line, db_url, tmp_path):
    """Suggests in the file A.v of folder 1 or 2."""
    with Store(db_url) as store:
        for number in (1, 2):
            store.ingest(save(tmp_path / str(number), "A.v", TEXT.format(number)))
    stop_warm_servers()

    def run(number=1, **environment):
        folder = tmp_path / str(number)
        return command_line("suggest", "A.v:3", "--json", url=db_url, cwd=folder, **environment)

    yield run
    stop_warm_servers()


def servers():
    running = []
    for slot in slots():
        with suppress(psutil.NoSuchProcess):  # it may end as we look
            running += [psutil.Process(found[0])] if (found := slot.server()) else []
    return running


def coqs(server):
    return [child for child in server.children(recursive=True) if is_coq(child)]


def eventually(condition):
    deadline = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def test_it_keeps_one_coq_and_answers_as_a_command_without_it_does(ask):
    cold = ask(TACTICIAN_STORE_WARM_SECONDS="0")
    assert cold
    assert servers() == []
    assert ask() == cold
    (server,) = servers()
    (coq,) = coqs(server)
    assert ask() == cold
    assert (servers(), coqs(server)) == ([server], [coq])


def test_only_its_owner_can_reach_it(ask):
    ask()
    (server,), socket = servers(), slots()[0].socket
    assert [each for each in psutil.net_connections("inet") if each.pid == server.pid] == []
    for path, mode in ((socket, 0o600), (socket.parent, 0o700)):
        assert (stat.S_IMODE(path.stat().st_mode), path.stat().st_uid) == (mode, os.geteuid())


def test_it_stays_within_its_memory(ask):
    def megabytes():
        with suppress(psutil.NoSuchProcess):
            family = [each for server in servers() for each in (server, *server.children(True))]
            return sum(each.memory_info().rss for each in family) / 2**20
        return megabytes()  # a Coq ended while it was counted

    ask()
    limit = megabytes() * 1.2  # room for one Coq, and not for two
    stop_warm_servers()
    for number in (1, 2, 1):
        assert ask(number, TACTICIAN_STORE_WARM_MB=str(limit))
        eventually(lambda: 0 < megabytes() <= limit)
    stop_warm_servers()
    assert ask(TACTICIAN_STORE_WARM_MB="1")
    eventually(lambda: not servers())


def test_the_servers_of_all_stores_share_one_limit(ask, tmp_path, db_url, command_line):
    ask()
    limit = 1.2 * usage.megabytes(servers()[0].pid)
    assert ask(TACTICIAN_STORE_WARM_MB=str(limit))
    (first,) = usage.servers(limit)
    assert re.search(r"Memory: [1-9].* MB in \d+ warm server", command_line("status", url=db_url))
    (other := tmp_path / "other").mkdir()
    (other / "plugin").symlink_to(cache_folder("plugin"))
    try:
        assert ask(TACTICIAN_STORE_HOME=str(other), TACTICIAN_STORE_WARM_MB=str(limit))
        eventually(lambda: sum(map(usage.megabytes, usage.servers(limit))) <= limit)
        assert usage.servers(limit)[0] != first
    finally:
        command_line("stop", TACTICIAN_STORE_HOME=str(other))


def test_clients_at_once_get_their_own_answers(ask, db_url, tmp_path):
    with long_search(db_url, tmp_path, 100) as busy:
        try:
            eventually(lambda: any(map(coqs, servers())))
            expected = [ask(1), ask(2)]
            assert len(servers()) == 2
            assert busy.poll() is None
        finally:
            busy.kill()
    assert expected[0] != expected[1]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(ask, [1, 2] * 3)) == expected * 3


def test_the_next_command_works_whatever_was_killed(ask):
    expected = ask()
    (server,) = servers()
    coqs(server)[0].kill()
    assert ask() == expected
    assert servers() == [server]
    family = server.children(recursive=True)
    server.kill()
    assert ask() == expected
    eventually(lambda: all(map(is_gone, family)))


def test_an_outdated_server_is_not_used(ask):
    expected = ask()
    (old,) = servers()
    for slot in slots():
        if slot.server():
            slot.life.write_text(f"{old.pid} of-other-code")
    assert ask() == expected
    (new,) = set(servers()) - {old}
    assert coqs(new)
    assert ask(COQPATH="/nowhere") == expected
    eventually(lambda: is_gone(old))


def test_a_server_that_is_starting_is_waited_for(tmp_path):
    slot = Slot(tmp_path / "warm")
    with ThreadPoolExecutor(1) as pool, slot.life.open("w") as life:
        fcntl.flock(life, fcntl.LOCK_EX)
        asked = pool.submit(slot.server)
        assert not wait([asked], timeout=0.2).done
        announce(life.fileno(), 77, "ours")
        assert asked.result() == (77, "ours")
    assert slot.server() is None


def test_a_server_is_found_though_its_starter_never_announced_it(ask, db_url, monkeypatch):
    monkeypatch.setattr("tactician_store.serve.warm.client.announce", lambda *_: None)
    with WarmStore(db_url):
        (server,) = servers()
        assert stop_warm_servers()  # now, since one that had no call ends when its client leaves
    eventually(lambda: is_gone(server))


def test_it_ends_when_idle(ask):
    ask(TACTICIAN_STORE_WARM_SECONDS="0.5")
    eventually(lambda: not servers())


def test_stop_leaves_no_process(command_line, tmp_path, monkeypatch, store_home):
    monkeypatch.setenv("TACTICIAN_STORE_HOME", str(tmp_path / "home"))
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "plugin").symlink_to(store_home / "plugin")
    (store_home / "plugin").mkdir(exist_ok=True)
    path = save(tmp_path, "A.v", "Goal True.\nAdmitted.\n")
    try:
        command_line("prove", path, "--jobs", 2)
        family = [each for server in servers() for each in (server, *server.children(True))]
        assert sum(map(is_coq, family)) == 2
    finally:
        command_line("stop")
    assert [each for each in family if not is_gone(each)] == []


def long_search(db_url, tmp_path, seconds, *more, **how):
    command = [PROGRAM, "prove", "A.v:4", "--timeout", str(seconds), "--jobs", "1"]
    environment = os.environ | {URL_VARIABLE: db_url, "TERM": "xterm", "COLUMNS": "100"}
    return subprocess.Popen(
        [*command, *more], env=environment, cwd=tmp_path / "1", stdout=subprocess.PIPE, **how
    )


def test_an_interrupted_command_stops_its_search(ask, db_url, tmp_path):
    trace = tmp_path / "trace.jsonl"
    with long_search(db_url, tmp_path, 100, "--trace", trace, stderr=subprocess.DEVNULL) as client:
        (server,) = eventually(servers)
        (coq,) = eventually(lambda: coqs(server))
        eventually(lambda: sum(coq.cpu_times()[:2]) > 1)
        client.terminate()
    assert ask()
    assert servers() == [server]
    assert trace.read_text() == ""  # a search that had gone on to its end would be there


def test_a_command_ends_well_if_its_server_is_killed(ask, db_url, tmp_path):
    with long_search(db_url, tmp_path, 2) as client:
        (server,) = eventually(servers)
        eventually(lambda: coqs(server))
        server.kill()
        assert client.stdout.read().count(b"hard not proved") == 1
    assert client.returncode == 1


def test_a_terminal_shows_the_search_as_it_goes(ask, db_url, tmp_path):
    ours, theirs = pty.openpty()
    shown = b""
    with long_search(db_url, tmp_path, 3, stderr=theirs):
        os.close(theirs)
        with suppress(OSError), open(ours, "rb", buffering=0) as terminal:
            while chunk := terminal.read(1 << 16):
                shown += chunk
    assert b"A.v:4: hard" in shown
    assert b"1 of 3 s" in shown


def test_the_command_line_imports_little():
    script = "import sys, tactician_store.cli.main; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {"numpy", "sqlalchemy", "psycopg", "scipy", "matplotlib", "rich.table"}


def test_short_help_and_completion(command_line):
    assert "--trace" in command_line("prove", "-h")
    words = {"COMP_WORDS": "tactician-store prove --tr", "COMP_CWORD": "2"}
    assert command_line(_TACTICIAN_STORE_COMPLETE="complete_bash", **words).split() == ["--trace"]
