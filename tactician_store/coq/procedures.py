"""The plugin's own procedures, which take many steps at once."""

import time
from collections.abc import Callable, Mapping, Sequence

from tactician_store.coq import protocol
from tactician_store.coq.link import SearchLink, Trial
from tactician_store.coq.names import Names
from tactician_store.coq.protocol import GoalGroup

# No tactic can be written like them.
SATURATION, CASES, SAFE_STEPS = "<saturation>", "<cases>", "<safe steps>"
PROCEDURES = {name: name[1:-1] for name in (SATURATION, CASES, SAFE_STEPS)}


class Procedures:
    """`weights` names the counts that saturation has now, as `weigh` was told."""

    def __init__(self, link: SearchLink, names: Names, weights: str | None) -> None:
        self._link, self._names, self._weights = link, names, weights

    def weigh(self, identity: str, used: Callable[[list[str]], Mapping[str, int]]) -> None:
        """Tell saturation how often people use each loaded name, unless it has these very counts.

        `identity` must change whenever the counts may have.
        """
        if identity != self._weights:
            uses, self._weights = used(self._names.vocabulary), identity
            self._link.ask(protocol.Weigh(identity, list(uses), list(uses.values())))

    def plan(
        self,
        node: GoalGroup,
        procedure: str,
        favoured: Sequence[str],
        seconds: float,
        closers: Sequence[str] = (),
        *,
        slack: float = 1,
    ) -> Trial:
        """What one of `PROCEDURES` makes of a node with one goal, in about so long.

        `closers` are tried on each case, after the usual ones. `slack` stretches each limit on the
        clock and leaves the amount of work alone, so that a slow machine finds the same.
        """
        began, seconds = time.monotonic(), max(0, min(seconds, self._link.seconds_left() / 2))
        name = PROCEDURES[procedure]
        sent = self._link.ask(protocol.Plan(node.number, name, favoured, closers, seconds, slack))
        nodes, took = tuple(map(GoalGroup._make, sent["groups"])), time.monotonic() - began
        if nodes and (sent["is_late"] or sent["moves"] == [None]):
            trial = Trial(procedure, "late" if sent["is_late"] else "failed", 0, (), took)
        else:
            moves = tuple(move and (move[0], move[1]) for move in sent["moves"])
            trial = Trial(procedure, None, len(nodes), nodes, took, moves)
        return self._link.counted(node, [trial])[0]
