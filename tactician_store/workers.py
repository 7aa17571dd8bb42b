"""Running jobs in worker processes, with their results streamed back.

Workers are plain subprocesses, so a script that calls us needs no `__main__` guard.
"""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, TypeVar

from tactician_store.errors import TacticianStoreError
from tactician_store.store import Database

J = TypeVar("J")
R = TypeVar("R")

_START = "import sys; from tactician_store.workers import serve; serve(int(sys.argv[1]))"


def run_jobs(
    database: Database,
    function: Callable[[Database, J], Iterator[R]],
    jobs: Sequence[J],
    workers: int,
) -> Generator[R, None, None]:
    """All that `function` yields for each job, as it comes. Closing this ends the workers."""
    if min(workers, len(jobs)) <= 1:
        for job in jobs:
            yield from function(database, job)
        return
    waiting = list(reversed(jobs))
    processes: dict[Any, subprocess.Popen[bytes]] = {}
    try:
        for _ in range(min(workers, len(jobs))):
            ours, theirs = Pipe()
            processes[ours] = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                process_group=0,
            )
            theirs.close()
            ours.send((database.url, function))
            ours.send(waiting.pop())
        busy = list(processes)
        while busy:
            for ready in wait(busy):
                assert isinstance(ready, Connection)
                try:
                    kind, value = ready.recv()
                except (EOFError, OSError):
                    raise TacticianStoreError(
                        "a worker died, perhaps for lack of memory. Run again with fewer --jobs."
                    ) from None
                if kind == "result":
                    yield value
                elif kind == "error":
                    raise value
                elif waiting:
                    ready.send(waiting.pop())
                else:
                    busy.remove(ready)
    finally:
        for connection, process in processes.items():
            process.communicate()
            connection.close()


def serve(descriptor: int) -> None:
    """A worker's life. It ends when its parent closes its standard input, or dies."""

    def end_with_parent() -> None:
        os.read(0, 1)
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # unwinding kills Coq and cleans up
    threading.Thread(target=end_with_parent, daemon=True).start()
    connection = Connection(descriptor)
    with suppress(EOFError, ConnectionError):
        url, function = connection.recv()
        try:
            with Database(url) as database:
                while True:
                    for result in function(database, connection.recv()):
                        connection.send(("result", result))
                    connection.send(("done", None))
        except TacticianStoreError as error:
            connection.send(("error", error))
