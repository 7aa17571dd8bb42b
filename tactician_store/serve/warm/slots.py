"""Where a user's warm servers are, and whose turn it is at each.

A server answers one command at a time, since a folder and an environment belong to a whole process.
A second command at the same moment gets the next slot's server.
"""

import fcntl
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from tactician_store.environment import warm_megabytes, warm_variables
from tactician_store.errors import TacticianStoreError
from tactician_store.runtime.home import cache_root, private_folder, sockets_path

SLOTS = 2
_STOP_SECONDS = 10
_POLL_SECONDS = 0.01


@dataclass(frozen=True)
class Slot:
    stem: Path

    @property
    def socket(self) -> Path:
        return self.stem.with_suffix(".socket")

    @property
    def life(self) -> Path:
        """A server holds a lock on this while it runs. It has its process and identity."""
        return self.stem.with_suffix(".server")

    def server(self) -> tuple[int, str] | None:
        """The process and identity of the server that runs here, if one does.

        The lock is taken before the process exists, so one that is starting is waited for.
        """
        with suppress(FileNotFoundError), self.life.open() as file:
            while not try_lock(file.fileno(), fcntl.LOCK_SH):
                if said := os.pread(file.fileno(), 1024, 0).decode():
                    pid, _, identity = said.partition(" ")
                    return int(pid), identity
                time.sleep(_POLL_SECONDS)
        return None

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """Whether no other command is using the slot. If so, none will until this ends."""
        with self.stem.with_suffix(".turn").open("w") as file:
            yield try_lock(file.fileno(), fcntl.LOCK_EX)

    def last_use(self) -> tuple[float, str]:
        """When its server was last asked, and under which limit on memory."""
        with suppress(FileNotFoundError):
            return (path := self.stem.with_suffix(".used")).stat().st_mtime, path.read_text()
        return 0, ""

    def note_use(self) -> None:
        self.stem.with_suffix(".used").write_text(str(warm_megabytes()))

    def stop(self) -> bool:
        """End its server, and wait for that. False if it had none."""
        began, was_running = time.monotonic(), False
        while (server := self.server()) is not None:
            is_late = time.monotonic() > began + _STOP_SECONDS
            if is_late or not was_running:
                was_running = True
                with suppress(ProcessLookupError):
                    os.kill(server[0], signal.SIGKILL if is_late else signal.SIGTERM)
            time.sleep(_POLL_SECONDS)
        self.socket.unlink(missing_ok=True)
        return was_running


def announce(life: int, pid: int, identity: str) -> None:
    """A server and its starter both say this, since the starter may be killed before it does."""
    os.pwrite(life, f"{pid} {identity}".encode(), 0)


def try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def slots() -> list[Slot]:
    """Those of the present home, on this machine."""
    home = sha256(os.fsencode(cache_root())).hexdigest()[:16]
    return [Slot(private_folder() / f"warm-{home}-{number}") for number in range(SLOTS)]


def all_slots() -> list[Slot]:
    """Those of every home, in which a server may be listening."""
    return [Slot(path.with_suffix("")) for path in sockets_path().glob("warm-*.socket")]


def stop_warm_servers() -> bool:
    """False if none was running."""
    try:
        every = slots()
    except (TacticianStoreError, OSError):  # with no private folder, none was started
        return False
    return sum(slot.stop() for slot in every) > 0


def identity(url: str | None) -> str:
    """All that a server cannot change for one command: our code, the store and the variables."""
    import tactician_store.coq_plugin  # type: ignore[import-not-found]

    folders = (Path(__file__).parents[2], Path(tactician_store.coq_plugin.__file__).parent)
    code = [state for folder in folders for state in _code_under(str(folder))]
    said = ascii((sys.executable, sorted(code), url, warm_variables(os.environ)))
    return sha256(said.encode()).hexdigest()


def _code_under(folder: str) -> Iterator[tuple[str, int]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_file():
                yield entry.path, entry.stat().st_ctime_ns
            elif entry.name != "__pycache__":
                yield from _code_under(entry.path)
