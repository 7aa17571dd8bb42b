"""Running jobs in worker processes, with their results streamed back.

Workers are plain subprocesses, so a script that calls us needs no `__main__` guard.
"""

import gc
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, TypeVar

from tactician_store.environment import warm_variables
from tactician_store.errors import TacticianStoreError
from tactician_store.remote.database import open_database
from tactician_store.reporting import LOGGER, Progress, Relay, no_progress
from tactician_store.session.warm_state import WarmState

J = TypeVar("J")
R = TypeVar("R")
Work = Callable[[WarmState, J, Progress], Iterator[R]]

_POLL_SECONDS = 0.1
_START = "import sys; from tactician_store.runtime.workers import serve; serve(int(sys.argv[1]))"


class Worker:
    """Send it a `Work` and a job, and `receive` what it says until that is "done"."""

    def __init__(self, url: str | None) -> None:
        self.connection, theirs = Pipe()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(theirs.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,
        )
        theirs.close()
        self.connection.send(url)
        self._surroundings = _surroundings()

    def is_fit(self) -> bool:
        return self._process.poll() is None and self._surroundings == _surroundings()

    def close(self) -> None:
        self._process.communicate()
        self.connection.close()


def _surroundings() -> object:
    return os.getcwd(), warm_variables(os.environ)


class Workers:
    """A pool of worker processes. Jobs that would need only one are run here, on `warm`."""

    def __init__(self, warm: WarmState) -> None:
        self.warm = warm
        self._idle: list[Worker] = []
        self._lock = threading.Lock()

    def run(
        self,
        work: Work[J, R],
        jobs: Sequence[J],
        count: int,
        progress: Progress | None = None,
        *,
        keep: bool = False,
        apart: threading.Event | None = None,
    ) -> Generator[R, None, None]:
        """All that `work` yields for each job, as it comes. Closing this ends the workers.

        With `keep`, those that have finished stay for the next call, with their Coqs. With
        `apart`, even one job goes to a worker, and setting that event ends them all.
        """
        report = progress or no_progress
        if min(count, len(jobs)) <= 1 and apart is None:
            for job in jobs:
                yield from work(self.warm, job, report)
            return
        waiting, busy, done = list(reversed(jobs)), dict[Connection, Worker](), []
        try:
            for _ in range(min(count, len(jobs))):
                worker = self._take()
                busy[worker.connection] = worker
                worker.connection.send((work, waiting.pop()))
            started = list(busy.values())
            while busy:
                if apart is not None and apart.is_set():
                    return
                for ready in wait(list(busy), None if apart is None else _POLL_SECONDS):
                    assert isinstance(ready, Connection)
                    kind, value = receive(ready)
                    if kind == "result":
                        yield value
                    elif kind == "progress":
                        report(*value)
                    elif kind == "log":
                        LOGGER.log(*value)
                    elif kind == "error":
                        raise value
                    elif waiting:
                        ready.send((work, waiting.pop()))
                    else:
                        done.append(busy.pop(ready))
            if keep:  # in their old order, so that each gets the same share next time
                with self._lock:
                    self._idle[:0], done = started, []
        finally:
            for worker in (*busy.values(), *done):
                worker.close()

    def close(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for worker in idle:
            worker.close()

    def _take(self) -> Worker:
        with self._lock:
            while self._idle:
                if (worker := self._idle.pop(0)).is_fit():
                    return worker
                worker.close()
        return Worker(self.warm.database.url)


def receive(connection: Connection) -> tuple[str, Any]:
    try:
        kind, value = connection.recv()
    except (EOFError, OSError):
        raise TacticianStoreError(
            "a worker died, perhaps for lack of memory. Run again with fewer --jobs."
        ) from None
    return kind, value


def serve(descriptor: int) -> None:
    """A worker's life. It ends when its parent closes its standard input, or dies."""

    def end_with_parent() -> None:
        os.read(0, 1)
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # unwinding kills Coq and cleans up
    threading.Thread(target=end_with_parent, daemon=True).start()
    connection = Connection(descriptor)
    gc.freeze()  # what was imported need not be looked through again and again

    def report(what: str, done: int, total: int) -> None:
        connection.send(("progress", (what, done, total)))

    with suppress(EOFError, ConnectionError):
        try:
            with open_database(connection.recv()) as database, closing(WarmState(database)) as warm:
                LOGGER.addHandler(Relay(connection.send))
                while True:
                    work, job = connection.recv()
                    for result in work(warm, job, report):
                        connection.send(("result", result))
                    connection.send(("done", None))
        except TacticianStoreError as error:
            connection.send(("error", error))
