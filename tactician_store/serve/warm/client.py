"""Calling a `Store` that a warm server keeps open. This imports little, to start at once."""

import fcntl
import os
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from typing import Any, Self

from tactician_store.environment import warm_seconds
from tactician_store.errors import TacticianStoreError
from tactician_store.reporting import LOGGER
from tactician_store.serve.warm.slots import Slot, announce, identity, slots

_START = "from tactician_store.serve.warm.server import main; main()"
CALLBACKS = ("progress", "early")  # options that are functions, which the server calls from afar


class _GoneError(Exception):
    """The server died, or never started."""


class WarmStore:
    """Calls go to a server if one can be had, and else to a `Store` in this process."""

    def __init__(self, url: str | None) -> None:
        self._url, self._stack = url, ExitStack()
        self._connection: Connection | None = None
        self._store: Any = None
        if warm_seconds():
            with suppress(OSError, TacticianStoreError):
                self._connection = self._connect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def call(
        self, method: str, *arguments: Any, key: Callable[[Any], object] = repr, **options: Any
    ) -> Iterator[Any]:
        """What a method of `Store` lists or yields.

        If the server dies on the way, the rest is done here. `key` tells what was given already.
        """
        given = set()
        if self._connection is not None:
            connection, self._connection = self._connection, None  # until the call has ended
            with suppress(_GoneError):
                for result in self._remotely(connection, method, arguments, options):
                    given.add(key(result))
                    yield result
                return
        if self._store is None:
            from tactician_store import Store

            self._store = self._stack.enter_context(Store(self._url))
        results = getattr(self._store, method)(*arguments, **options)
        yield from (result for result in results if key(result) not in given)

    def _remotely(
        self, connection: Connection, method: str, arguments: Any, options: dict[str, Any]
    ) -> Iterator[Any]:
        sent = {
            name: bool(value) if name in CALLBACKS else value for name, value in options.items()
        }
        try:
            connection.send((os.getcwd(), dict(os.environ), self._url, method, arguments, sent))
        except OSError:
            raise _GoneError from None
        while True:
            try:
                kind, value = connection.recv()
            except (EOFError, OSError):
                raise _GoneError from None
            if kind == "result":
                yield value
            elif kind == "log":
                LOGGER.log(*value)
            elif kind in CALLBACKS:
                options[kind](*value)
            else:
                self._connection = connection
                if kind == "error":
                    raise value
                return

    def _connect(self) -> Connection | None:
        ours = identity(self._url)

        def preference(slot: Slot) -> int:
            server = slot.server()
            return 1 if server is None else 0 if server[1] == ours else 2

        for slot in sorted(slots(), key=preference):
            with ExitStack() as stack:
                if not stack.enter_context(slot.turn()):
                    continue
                slot.note_use()
                if preference(slot):
                    slot.stop()
                    _start(slot, ours)
                with socket.socket(socket.AF_UNIX) as stream:
                    stream.connect(str(slot.socket))
                    connection = stack.enter_context(Connection(stream.detach()))
                self._stack.push(stack.pop_all())
                return connection
        return None


def _start(slot: Slot, ours: str) -> None:
    """The socket listens before the server runs, so nobody need wait for that."""
    with socket.socket(socket.AF_UNIX) as listener, slot.life.open("w") as life:
        fcntl.flock(life, fcntl.LOCK_EX)  # the server inherits it
        listener.bind(str(slot.socket))
        slot.socket.chmod(0o600)
        listener.listen()
        inherited = [listener.fileno(), life.fileno()]
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *map(str, inherited), ours],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=inherited,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        announce(life.fileno(), process.pid, ours)
        process.returncode = 0  # it is meant to outlive us
