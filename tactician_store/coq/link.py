"""The way to one search in a Coq. `coq_plugin/protocol/searches.mli` is the other end."""

import time
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from tactician_store.coq.protocol import GoalGroup, OfSearch, Request

# Some tactics cannot be interrupted. Coq is killed if one runs this long past its time.
GRACE_SECONDS = 2.0


class Requests(Protocol):
    def ask(self, request: Request, seconds: float) -> Any: ...


class Trial(NamedTuple):
    """What a tactic did to a node's first goal."""

    tactic: str
    failure: str | None  # "failed", "late", or "invalid" if it can work on no goal
    made: int  # goals in place of the first
    nodes: tuple[GoalGroup, ...]  # all that is left of the node
    seconds: float
    # For a procedure: the tactics that it ran, in the order of a script, each with the goals that
    # it made. None stands for each of `nodes`.
    moves: tuple[tuple[str, int] | None, ...] = ()


@dataclass
class Meter:
    """Counts the work of all the searches that share it."""

    tactics_run: int = 0
    coq_seconds: float = 0.0
    on_trials: Callable[["SearchLink", GoalGroup, Sequence[Trial]], None] | None = None


# For each Coq, the ids of the searches that nothing refers to any more.
_dropped = weakref.WeakKeyDictionary[Requests, list[int]]()


class SearchLink:
    """A search's id and deadline. Creating the file `stop` ends its time early.

    Coq keeps the search until its link is dropped, or the file is read on.
    """

    def __init__(
        self, channel: Requests, seconds: float, stop: Path | None, meter: Meter | None
    ) -> None:
        self.channel, self.stop, self.meter = channel, stop, meter or Meter()
        self.id, self.deadline = -1, time.monotonic() + seconds

    def open(self, start: Callable[[Sequence[int]], Request]) -> dict[str, Any]:
        """Start the search. `start` makes its request, given the searches that Coq may forget."""
        dropped = _dropped.setdefault(self.channel, [])
        forgotten = [dropped.pop() for _ in range(len(dropped))]
        sent: dict[str, Any] = self.channel.ask(start(forgotten), self._patience())
        self.id = sent["id"]
        weakref.finalize(self, dropped.append, self.id).atexit = False
        return sent

    def seconds_left(self) -> float:
        if self.stop is not None and self.stop.exists():
            return 0
        return self.deadline - time.monotonic()

    def ask(self, request: OfSearch, seconds: float | None = None) -> Any:
        """Coq is killed if it takes much longer than `seconds`, or else the time that is left."""
        request.search = self.id
        return self.channel.ask(request, self._patience(seconds))

    def counted(self, node: GoalGroup, trials: list[Trial]) -> list[Trial]:
        self.meter.tactics_run += len(trials)
        self.meter.coq_seconds += sum(trial.seconds for trial in trials)
        if self.meter.on_trials:
            self.meter.on_trials(self, node, trials)
        return trials

    def _patience(self, seconds: float | None = None) -> float:
        return max(self.seconds_left() if seconds is None else seconds, 0) + GRACE_SECONDS
