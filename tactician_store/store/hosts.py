"""Keeps the hosts that share a home from running two servers on one cluster.

PostgreSQL's own guard is a process number, which means nothing on another machine or in another
container. So the server also holds a lock on a file, which ends with its last process. A network
file system may lose that lock or not share it, so a record names the host that started the server.
"""

import fcntl
import json
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from tactician_store.errors import TacticianStoreError
from tactician_store.runtime import system
from tactician_store.runtime.home import HOME_VARIABLE

PID_FILE = "postmaster.pid"
ORPHAN_SECONDS = 20  # for a killed server's children to notice that it is gone
_LOCK, _RECORD = "server.lock", "server.json"


@dataclass(frozen=True)
class Host:
    name: str
    machine: str
    boot: str
    processes: str
    local_disk: bool  # whether it has the cluster on a disk of its own

    @classmethod
    def this(cls, cluster: Path) -> "Host":
        names = system.machine_id(), system.boot_id(), system.process_namespace()
        return cls(socket.gethostname(), *names, system.is_on_local_disk(cluster))

    def trusts_lock_of(self, other: "Host") -> bool:
        """Whether a free lock shows that the server which `other` started has ended."""
        return (
            (bool(self.boot) and self.boot == other.boot)
            or (self.name, self.machine) == (other.name, other.machine)
            or (self.local_disk and other.local_disk)
        )


@contextmanager
def claim(cluster: Path) -> Iterator[int]:
    """Make sure that no server runs anywhere, and give a locked descriptor for one to inherit."""
    here, starter = Host.this(cluster), _starter(cluster)
    elsewhere = starter and (starter.boot, starter.processes) != (here.boot, here.processes)
    deadline = time.monotonic() + (0 if elsewhere else ORPHAN_SECONDS)
    with cluster.with_name(_LOCK).open("ab") as lock:
        while not _take(lock.fileno()):
            if time.monotonic() >= deadline:
                raise _in_use(cluster, starter, certain=True)
            time.sleep(0.05)
        ended = here.trusts_lock_of(starter) if starter else here.local_disk
        if not ended and (cluster / PID_FILE).exists():
            raise _in_use(cluster, starter, certain=False)
        yield lock.fileno()


def record_start(cluster: Path, pid: int) -> None:
    record = {"pid": pid, "host": asdict(Host.this(cluster))}
    with cluster.with_name(_RECORD).open("w") as file:
        json.dump(record, file)
        file.flush()
        os.fsync(file.fileno())  # it is needed most after a power cut


def _starter(cluster: Path) -> Host | None:
    """The host of the server that the cluster's PID file names. Release 0.1.0 kept no record."""
    with suppress(ValueError, LookupError, TypeError):
        record = json.loads(system.text_or_nothing(cluster.with_name(_RECORD)))
        pid = system.text_or_nothing(cluster / PID_FILE)
        if not pid or pid.split()[0] == str(record["pid"]):
            return Host(**record["host"])
    return None


def _take(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _in_use(cluster: Path, starter: Host | None, *, certain: bool) -> TacticianStoreError:
    host = f"the host or container {starter.name}" if starter else "another host or container"
    leftover = "" if certain else f" If no server runs there any more, delete {cluster / PID_FILE}."
    return TacticianStoreError(
        f"the embedded database in {cluster.parent} {'is' if certain else 'may be'} in use on "
        f"{host}, and a second server would damage it. Run `tactician-store stop` there, set "
        f"{HOME_VARIABLE} to a folder for this host alone, or share one server with --db.{leftover}"
    )
