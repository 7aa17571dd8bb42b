"""A warm server's life. `client.py` starts it, and is the other end."""

import gc
import os
import select
import signal
import socket
import sys
import threading
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any

from tactician_store.coq.installation import find_coq
from tactician_store.environment import warm_megabytes, warm_seconds
from tactician_store.errors import TacticianStoreError
from tactician_store.project.watching import LoadPathCache
from tactician_store.reporting import LOGGER, Relay
from tactician_store.runtime.home import cache_root
from tactician_store.serve.warm import usage
from tactician_store.serve.warm.client import CALLBACKS
from tactician_store.serve.warm.slots import announce
from tactician_store.session.pool import SessionPool
from tactician_store.session.sources import find_source

if TYPE_CHECKING:
    from tactician_store import Store

_METHODS = ("find", "show", "suggest", "suggest_for_goal", "prove", "fill", "upgrade", "patches")
_POLL_SECONDS = 2.0


class _AbandonedError(BaseException):
    """The client has gone, as after Ctrl-C."""


class _Server:
    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._is_working = stack, False
        self._store: Store | None = None
        signal.signal(signal.SIGUSR1, self._interrupt)

    def serve(self, listener: socket.socket) -> None:
        home, idle_since = cache_root(), time.monotonic()
        home.mkdir(parents=True, exist_ok=True)
        while time.monotonic() < idle_since + warm_seconds() and home.exists():
            if select.select([listener], [], [], min(_POLL_SECONDS, warm_seconds()))[0]:
                connection = Connection(listener.accept()[0].detach())
                with connection, suppress(EOFError, ConnectionError, _AbandonedError):
                    while True:
                        self._answer(connection, *connection.recv())
                os.chdir("/")  # so that the client's folder can be unmounted
                if not self._is_sound():
                    return
                idle_since = time.monotonic()
            if not self._fits_in_memory():
                return

    def _answer(
        self,
        connection: Connection,
        folder: str,
        environment: dict[str, str],
        url: str | None,
        method: str,
        arguments: tuple[Any, ...],
        options: dict[str, Any],
    ) -> None:
        assert method in _METHODS
        lock = threading.Lock()

        def send(message: object) -> None:
            with lock:
                connection.send(message)

        def relay(callback: str, *arguments: object) -> None:
            send((callback, arguments))

        for callback in options.keys() & CALLBACKS:
            options[callback] = partial(relay, callback) if options[callback] else None
        LOGGER.handlers = [Relay(send)]
        ending: tuple[str, object] = "done", None
        try:
            with self._until_abandoned(connection):
                os.chdir(folder)
                for name in os.environ.keys() - environment.keys():
                    del os.environ[name]
                os.environ.update(environment)
                file = arguments[0] if method == "suggest" else None
                self._store = self._store or self._open(url, file, options.get("flags", ()))
                with closing(_each(getattr(self._store, method)(*arguments, **options))) as results:
                    for result in results:
                        send(("result", result))
        except (TacticianStoreError, OSError) as error:
            ending = "error", error
        finally:
            LOGGER.handlers = []
        send(ending)

    def _open(self, url: str | None, file: str | None, flags: Sequence[str]) -> "Store":
        """Importing the store takes half a second, in which Coq can load what a file requires."""
        openings, sessions = LoadPathCache(), SessionPool()
        sessions.defers = True
        self._stack.callback(sessions.close)
        if file is not None:
            with suppress(TacticianStoreError):  # the store will say so, in its turn
                coq = find_coq()
                unit = openings.file(coq, find_source(coq, file), file, flags).unit
                sessions.start_early(coq, unit, "printed")
        gc.disable()  # it would only slow the importing down
        try:
            from tactician_store import Store
        finally:
            gc.freeze()
            gc.enable()
        store = self._stack.enter_context(Store(url))
        store._warm.load_paths, store._warm.sessions = openings, sessions
        return store

    @contextmanager
    def _until_abandoned(self, connection: Connection) -> Iterator[None]:
        """A client sends nothing during a call, so anything to read is its end."""
        wake, waker = os.pipe()

        def watch() -> None:
            if wake not in select.select([connection.fileno(), wake], [], [])[0]:
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)

        watcher = threading.Thread(target=watch, daemon=True)
        self._is_working = True
        watcher.start()
        try:
            yield
        finally:
            self._is_working = False
            os.close(waker)
            watcher.join()
            os.close(wake)

    def _interrupt(self, *_: object) -> None:
        if self._is_working:
            self._is_working = False
            raise _AbandonedError

    def _is_sound(self) -> bool:
        """A call that was abandoned may have left half an import, or threads at work."""
        return self._store is not None and sum(not t.daemon for t in threading.enumerate()) == 1

    def _fits_in_memory(self) -> bool:
        """It may hold what is left by the servers that were asked since it was."""
        own = os.getpid()
        sharing = usage.servers(warm_megabytes())
        newer = sharing[: sharing.index(own)] if own in sharing else []
        room = warm_megabytes() - sum(map(usage.megabytes, newer))
        for _ in self._store._cooling() if self._store and usage.megabytes(own) > room else ():
            if usage.megabytes(own) <= room:
                break
        return usage.megabytes(own) <= room


def _each(results: Iterable[object]) -> Generator[object, None, None]:
    """Closing this closes `results`, if they can be closed."""
    yield from results


def main() -> None:
    """A bug ends the server, and its client then meets the same bug where the user can see it."""
    listening, life = map(int, sys.argv[1:3])
    announce(life, os.getpid(), sys.argv[3])
    listener = socket.socket(fileno=listening)
    for descriptor in (listening, life):
        os.set_inheritable(descriptor, False)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # unwinding kills Coq and cleans up
    try:
        with ExitStack() as stack, listener:
            _Server(stack).serve(listener)
    finally:
        os._exit(0)  # without waiting for threads, whose Coqs end with this process
