"""The claims that a search for helper lemmas has taken up, and the work that is planned on them.

Costs are as in `search/bias.py`.
"""

import heapq
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from math import log1p

from tactician_store.coq.protocol import Conjecture, GoalGroup

_IDLE_COST = 0.09  # for each symbol of a conjecture that solves no stuck goal
_DELAY_COST, _BRIEF_SECONDS = 0.8, 0.2  # for the logarithm of the time that a claim has had


@dataclass(eq=False)
class Claim:
    """A statement that is to be proved: the root, or a conjecture."""

    conjecture: Conjecture | None
    node: GoalGroup | None = None  # its goal, as it was last stated
    parent: "Claim | None" = None
    cost: float = 0.0
    is_useful: bool = False  # whether it solves a stuck goal of its parent
    need: int | None = None  # the key of that goal. Once another claim solves it, this is dropped
    unfolded: GoalGroup | None = None  # its own goal, as an induction last had it
    is_proved: bool = False
    tries: int = 0
    searches: int = 0
    tried_with: int = -1  # how many helpers there were then
    seconds: float = 0.0  # that work on it has taken

    @property
    def idleness(self) -> float:
        """What its work costs if it has shown no use. A small lemma is worth having anyway."""
        if self.is_useful or self.conjecture is None:
            return 0.0
        is_of_goal = self.conjecture.origin == "generalised"
        return _IDLE_COST * self.conjecture.size * (0.5 if is_of_goal else 1)

    @property
    def delay(self) -> float:
        """What the time that it has had adds to all its work, so that no claim starves the rest."""
        return _DELAY_COST * log1p(self.seconds / _BRIEF_SECONDS)

    def ancestors(self) -> Iterator["Claim"]:
        """Itself first."""
        yield self
        yield from self.parent.ancestors() if self.parent else ()


class Agenda:
    """`passed` has the keys of the stuck goals that helpers now solve."""

    def __init__(self) -> None:
        # Each has a cost, a number that breaks ties, and the delay that the cost includes.
        self._entries: list[tuple[float, int, float, Claim, Callable[[], None]]] = []
        self._order = count()
        self.passed: set[int] = set()
        self.now = 0.0  # the cost of the work in hand

    def plan(self, claim: Claim, cost: float, work: Callable[[], None]) -> None:
        """`cost` is on top of the claim's own."""
        entry = claim.cost + cost + claim.delay, next(self._order), claim.delay, claim, work
        heapq.heappush(self._entries, entry)

    def step(self, is_late: Callable[[], bool]) -> bool:
        """Do the cheapest work, if there is any. What the time cuts short stays on the agenda."""
        while self._entries:
            cost, order, delay, claim, work = entry = heapq.heappop(self._entries)
            if any(each.is_proved or each.need in self.passed for each in claim.ancestors()):
                continue
            if delay < claim.delay:
                later = cost - delay + claim.delay
                heapq.heappush(self._entries, (later, order, claim.delay, claim, work))
                continue
            self.now, began = cost - delay, time.monotonic()
            work()
            claim.seconds += time.monotonic() - began
            if is_late():
                claim.tried_with = -1
                heapq.heappush(self._entries, entry)
            return True
        return False
