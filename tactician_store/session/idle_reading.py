"""A Coq that reads on between commands."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import suppress

from tactician_store.coq.session import Session
from tactician_store.environment import tactic_seconds
from tactician_store.errors import CoqError
from tactician_store.runtime.background import in_background

_PATIENCE_SECONDS = 1.0  # for a proof that the next command does not need


class IdleReading:
    """Takes a session through `stretches` of a source on a thread, and then calls `on_end`.

    Each stretch gives the byte at which it will end, and is read when the next is asked for. Nobody
    is there to interrupt a tactic that never ends, so a stretch that takes too long ends the Coq.
    """

    def __init__(
        self, session: Session, source: bytes, stretches: Iterator[int], on_end: Callable[[], None]
    ) -> None:
        self.session, self._source, self._until = session, source, 0
        self._is_paused = threading.Event()
        seconds = tactic_seconds()
        self._ended = in_background(lambda: self._read(stretches, seconds, on_end))

    def is_over(self) -> bool:
        return self._ended.done()

    def pause(self) -> None:
        """Start no further stretch."""
        self._is_paused.set()

    def finish(self, needed: bytes) -> None:
        """Wait for the present stretch, if it lies in the text `needed`. Else it may be killed."""
        self.pause()
        try:
            wait([self._ended], _PATIENCE_SECONDS)
            if needed.startswith(self._source[: self._until]):
                self._ended.result()
        finally:
            self.kill()

    def kill(self) -> None:
        """End the Coq, unless the reading is over."""
        self.pause()
        if not self.is_over():
            self.session.cancel.set()
        wait([self._ended])

    def _read(self, stretches: Iterator[int], seconds: float, on_end: Callable[[], None]) -> None:
        try:
            # Whoever takes the session will meet an error again.
            with suppress(CoqError, OSError), self.session.limited_to(seconds):
                for self._until in stretches:
                    if self._is_paused.is_set():
                        break
        except BaseException:
            self.session.close()
            raise
        finally:
            on_end()
