"""Running tactics on one search's goals. `coq_plugin/protocol/searching.ml` is the other end."""

import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tactician_store.coq import protocol
from tactician_store.coq.channel import Channel
from tactician_store.coq.checker import Checker
from tactician_store.coq.goals import Goals
from tactician_store.coq.link import Meter, Requests, SearchLink, Trial
from tactician_store.coq.names import KnownMeanings, Names
from tactician_store.coq.procedures import Procedures
from tactician_store.coq.protocol import GoalGroup, SentTrial
from tactician_store.coq.recursion import Recursion

_PATIENCE_SECONDS = 30.0  # past their own limits, for tactics in a search that has long to go


class Mangling(NamedTuple):
    """How Coq makes up names under `Set Mangle Names`."""

    is_set: bool
    prefix: str
    light: bool  # whether the usual name follows the prefix, and not a number

    def made_up(self, name: str) -> bool:
        return name.startswith(self.prefix) and (self.light or name[len(self.prefix) :].isdigit())


class Runner:
    """One search, which keeps every state that it reaches. A Coq may hold several at once.

    It starts at the open proof, or at what was last `found`: a goal at a place, or a proof's gaps.
    Its time is up after `seconds`, or as soon as the file `stop` exists. Its `goals`, `names`,
    `procedures`, `recursion` and `checker` do all that is not running tactics.
    """

    def __init__(
        self,
        channel: Requests,
        seconds: float,
        stop: Path | None = None,
        *,
        found: bool = False,
        below: tuple[int, int] | None = None,  # another search's id and node; see `branch`
        meanings: KnownMeanings | None = None,
        barred: dict[str, str] | None = None,
        meter: Meter | None = None,
    ) -> None:
        self._link = link = SearchLink(channel, seconds, stop, meter)
        sent = link.open(
            partial(protocol.Branch, below[1], search=below[0])
            if below
            else partial(protocol.Search, found)
        )
        self.root, self.seconds_left = GoalGroup(*sent["root"]), link.seconds_left
        self.has_ssreflect: bool = sent["has_ssreflect"]
        self.mangling = Mangling(**sent["mangling"])
        self._mangles, self._is_choosy = self.mangling.is_set, False
        self.goals, self.names = Goals(link), Names(link, {} if meanings is None else meanings)
        self.procedures = Procedures(link, self.names, sent["weights"])
        self.recursion = Recursion(link)
        self.checker = Checker(link, {} if barred is None else barred)

    def branch(self, node: GoalGroup, seconds: float) -> "Runner":
        """A search of its own for one of this search's nodes. Both can then go on."""
        link = self._link
        return Runner(
            link.channel,
            seconds,
            link.stop,
            below=(link.id, node.number),
            meanings=self.names.known,
            barred=self.checker.barred,
            meter=link.meter,
        )

    def end_within(self, seconds: float) -> None:
        self._link.deadline = min(self._link.deadline, time.monotonic() + seconds)

    def extend(self, seconds: float) -> None:
        """Have at least so long left."""
        self._link.deadline = max(self._link.deadline, time.monotonic() + seconds)

    def run(
        self, node: GoalGroup, tactics: Sequence[str], seconds: float | Sequence[float]
    ) -> list[Trial]:
        """Try tactics in order, for `seconds` each, until one solves the node or time is up."""
        limits = seconds if isinstance(seconds, Sequence) else [seconds] * len(tactics)
        total = max(0, min(self.seconds_left(), sum(limits) + _PATIENCE_SECONDS))
        sent = self._link.ask(protocol.Run(node.number, total, tactics, limits), total)
        trials = [
            Trial(tactic, x.failure, x.made, tuple(map(GoalGroup._make, x.groups)), x.seconds)
            for tactic, x in zip(tactics, map(SentTrial._make, sent), strict=False)
        ]
        return self._link.counted(node, trials)

    def name_as_usual(self) -> None:
        """Have tactics name hypotheses as usual, even if the file mangles names."""
        self._mangle(False)

    @contextmanager
    def naming(self, *, mangled: bool) -> Iterator[None]:
        """Meanwhile, have tactics run as under `Set Mangle Names`, or not."""
        before = self._mangles
        self._mangle(mangled)
        yield
        self._mangle(before)

    @contextmanager
    def choosy(self, seconds: float) -> Iterator[None]:
        """For at most so long, tactics fail if they have a `Blemish`."""
        deadline = self._link.deadline
        self.end_within(seconds)
        self._choose(True)
        yield
        self._link.deadline = max(deadline, self._link.deadline)
        self._choose(False)

    @contextmanager
    def tolerant(self) -> Iterator[None]:
        """Meanwhile, it is not `choosy`."""
        before = self._is_choosy
        self._choose(False)
        yield
        self._choose(before)

    def _choose(self, is_choosy: bool) -> None:
        if is_choosy != self._is_choosy:
            self._is_choosy = is_choosy
            self._link.ask(protocol.Choosy(is_choosy))

    def confined(self) -> AbstractContextManager[None]:
        """Keep a Coq of our own, and all that it starts, on one core."""
        assert isinstance(self._link.channel, Channel)
        return self._link.channel.confined()

    def notices(self) -> list[str]:
        """What tactics have printed lately."""
        return list(self._link.ask(protocol.Notices()))

    def _mangle(self, mangles: bool) -> None:
        if mangles != self._mangles:
            self._mangles = mangles
            self._link.ask(protocol.Mangle(mangles))
