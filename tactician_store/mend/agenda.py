"""The order in which a repair tries its ideas."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import Generic, TypeVar

from tactician_store.mend.case import Idea

Node = TypeVar("Node")

_STALL_SHARE = 0.2  # of the time


class Agenda(Generic[Node]):
    """Ideas for failing drafts, cheapest first. No idea stands for listing a draft's ideas.

    A cost says how likely an idea is, and not how long it takes. Where the author's tactics are
    slow, cheap ideas can use up all the time. So when the leading draft has not changed for a
    while, its fallbacks come first.
    """

    def __init__(self, leader: Node, seconds_left: Callable[[], float]) -> None:
        self._waiting: list[tuple[float, int, Node, Idea | None]] = []
        self._order, self._seconds_left = count(), seconds_left
        self._patience = _STALL_SHARE * seconds_left()
        self.lead_with(leader)

    def lead_with(self, node: Node) -> None:
        self._leader, self._stalls_at = node, self._seconds_left() - self._patience

    def add(self, node: Node, cost: float, idea: Idea | None = None) -> None:
        heapq.heappush(self._waiting, (cost, next(self._order), node, idea))

    def take(self) -> tuple[Node, Idea | None] | None:
        if self._seconds_left() < self._stalls_at:
            own = (each for each in self._waiting if each[2] is self._leader)
            if entry := min((x for x in own if x[3] and x[3].is_fallback), default=None):
                self._waiting = sorted(each for each in self._waiting if each is not entry)
                return entry[2:]
        return heapq.heappop(self._waiting)[2:] if self._waiting else None
