"""Coqs that are kept between commands, each at the place in its file where it was last used."""

import os
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from functools import partial

import psutil

from tactician_store.coq.installation import Coq
from tactician_store.coq.plugin import build_plugin
from tactician_store.coq.session import Detail, Session
from tactician_store.coq.unit import Unit
from tactician_store.environment import warm_megabytes, warm_variables
from tactician_store.errors import CoqError
from tactician_store.runtime.background import in_background
from tactician_store.session.idle_reading import IdleReading

_MOST_KEPT = 4


class SessionPool:
    """A session belongs to one user from `take` to `give_back`, so threads may share a pool.

    A change to anything but the file's own text gives another key, and so a new Coq.

    A process that has idle time between its commands sets `defers`, for quicker first answers.
    """

    def __init__(self) -> None:
        self._idle: dict[object, Session] = {}  # the one that was used longest ago comes first
        self._keys: dict[Session, object] = {}
        self._lock = threading.Lock()
        self._early: Future[None] | None = None
        self._reading: list[IdleReading] = []
        self.defers = False

    def start_early(self, coq: Coq, unit: Unit, detail: Detail) -> None:
        """Have a Coq read up to a file's first lemma, while this process does something else."""
        session = self.take(coq, unit, detail)

        def read() -> None:
            with suppress(CoqError, OSError):  # whoever takes the session will meet it again
                session.next_lemma()
                source = unit.path.read_bytes()
                session.return_to(source, len(source), outside=True)
            self.give_back(session)

        self._early = in_background(read)

    def take(self, coq: Coq, unit: Unit, detail: Detail, needed: bytes = b"") -> Session:
        """`needed` is the start of the file, as far as the taker will have it read."""
        if self._early is not None:
            self._early.result()
        key = build_plugin(coq), unit, detail, warm_variables(os.environ)
        for reading in self._reading:
            if reading.session.serves(unit.path, detail):
                reading.finish(needed if self._keys.get(reading.session) == key else b"")
        with self._lock:
            session = self._idle.pop(key, None)
            # Those for the same file under its old dependencies or flags are of no more use.
            outdated = [k for k, kept in self._idle.items() if kept.serves(unit.path, detail)]
            for each in map(self._idle.pop, outdated):
                each.close()
        if session is not None and (session.cancel.is_set() or not session.channel.is_ready()):
            session.close()
            session = None
        session = session or Session(coq, unit, detail)
        self._keys[session] = key
        return session

    def give_back(self, session: Session) -> None:
        with self._lock:
            key = self._keys.pop(session)
            if session.channel.is_ready() and key not in self._idle:
                self._idle[key] = session
            else:
                session.close()
        self.shrink(warm_megabytes())

    def give_back_after(self, session: Session, source: bytes, stretches: Iterator[int]) -> None:
        """Have a Coq read on meanwhile, as in `IdleReading`. Any other that does so pauses."""
        with self._lock:
            others = [each for each in self._reading if not each.is_over()]
            for each in others:
                each.pause()
            reading = IdleReading(session, source, stretches, partial(self.give_back, session))
            self._reading = [*others, reading]

    def shrink(self, megabytes: float) -> None:
        """End the Coqs that were used longest ago, until the rest take no more than this."""
        with self._lock:
            while len(self._idle) > _MOST_KEPT or (self._idle and self._megabytes() > megabytes):
                self._idle.pop(next(iter(self._idle))).close()

    def close_oldest(self, *, keeping: int) -> bool:
        """End the Coq that was used longest ago. False if no more than `keeping` are idle."""
        with self._lock:
            if is_due := len(self._idle) > keeping:
                self._idle.pop(next(iter(self._idle))).close()
            return is_due

    def close(self) -> None:
        for reading in self._reading:
            reading.kill()
        self.shrink(-1)

    def _megabytes(self) -> float:
        total = 0
        for session in self._idle.values():
            with suppress(psutil.Error):
                total += psutil.Process(session.channel.pid).memory_info().rss
        return total / 2**20
