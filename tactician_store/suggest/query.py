"""What suggestions are asked for."""

from dataclasses import dataclass, field, replace
from typing import Self

from tactician_store.budget import CHECKING_SECONDS, LOOK_AHEAD_SECONDS
from tactician_store.index.scope import Limit, SnapshotFilter


@dataclass(frozen=True)
class Query:
    count: int
    scope: str
    predictor: str
    limit: Limit = field(default_factory=Limit)
    among: SnapshotFilter = field(default_factory=SnapshotFilter)
    check_seconds: float = 0.0  # for running the candidates; with 0, none is run
    look_ahead: float = 0.0  # the seconds for a search, if no candidate closes the goal
    hints: tuple[str, ...] = ()
    needs_source: bool = True  # whether a tactic must be from a stored proof
    proved: frozenset[str] = frozenset()  # lemmas that only look admitted, since they were skipped

    def checked(self, look_ahead: float = LOOK_AHEAD_SECONDS) -> Self:
        """The same with its tactics run, after which they need no stored source."""
        return replace(
            self, check_seconds=CHECKING_SECONDS, look_ahead=look_ahead, needs_source=False
        )
