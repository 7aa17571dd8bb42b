"""Reaching a goal in a new Coq without waiting for all the proofs above it."""

import copy
import re
import time
from collections.abc import Iterator
from functools import partial

from tactician_store.coq.session import Focus, Session
from tactician_store.environment import first_seconds
from tactician_store.session.walk import Walk

_SECTION = re.compile(rb"(Section|End)\s+([^\s.]+)\s*\.")
_HIDDEN_NAME = re.compile(rb"(?:Section|End)\s*(?:[^\s.]+\s*)?\(\*")


class GoalWalk(Walk):
    """A walk to one goal. If its pool `defers`, a Coq's first such walk admits the proofs above.

    It then runs the nearest of those for a moment. Once the walk is closed, the pool has that Coq
    read the file again in full, so nothing that was deferred is left in a later answer.
    """

    _goal = 0, 0

    def goal_at(self, start: int, stop: int) -> Focus | None:
        self.close()
        self._goal, session = (start, stop), self._start(start, outside=False)
        if self._pool is None or not self._pool.defers or session.has_answered:
            return self._read_past_broken(start, partial(session.goal_at, start, stop))
        closed, began = closed_sections(self.source[:start]), time.monotonic()
        focus = self._read_past_broken(start, partial(session.goal_deferring, start, stop, closed))
        if focus is not None:
            session.has_answered = True
            seconds = first_seconds()
            session.record_deferred(max(began + seconds - time.monotonic(), seconds / 2))
        return focus

    def close(self) -> None:
        session = self._session
        if session and self._pool and session.passed.deferred and session.channel.is_ready():
            self._pool.give_back_after(session, self.source, copy.copy(self)._catch_up(session))
            self._session = None
        super().close()

    def _catch_up(self, session: Session) -> Iterator[int]:
        """Read in full up to the goal. Before each stretch, gives the byte at which it ends."""
        deferred, (start, stop) = session.passed.deferred, self._goal
        ends = [proof.until for proof in deferred.values()]
        session.return_to(self.source, min(deferred), outside=True)
        for span in (*zip(ends, ends, strict=True), (start, stop)):
            yield span[0]
            self._read_past_broken(start, partial(session.goal_at, *span))


def closed_sections(text: bytes) -> list[tuple[int, int]]:
    """Spans that cover every section that ends in a text. A comment can only widen them."""
    if _HIDDEN_NAME.search(text):
        return [(0, len(text))]
    starts: dict[bytes, int] = {}
    spans: dict[bytes, tuple[int, int]] = {}
    for found in _SECTION.finditer(text):
        keyword, name = found.groups()
        if keyword == b"Section":
            starts.setdefault(name, found.start())
        elif name in starts:
            spans[name] = starts[name], found.end()
    return list(spans.values())
