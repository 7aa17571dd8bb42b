"""What `fill` tells an agent."""

from dataclasses import dataclass
from typing import Self

from tactician_store import Hole, Outcome, Subgoal


@dataclass(frozen=True)
class Filled:
    """Less than an `Outcome`, which would give the proof twice."""

    file: str
    line: int
    name: str
    status: str  # as of an outcome
    finished: bool
    script: str
    filled: int
    holes: tuple[Hole, ...]
    message: str | None
    goals: tuple[Subgoal, ...]  # before a sentence of the script that fails
    assumptions: tuple[str, ...] | None
    seconds: float

    @classmethod
    def of(cls, outcome: Outcome, script: str) -> Self:
        return cls(
            outcome.file,
            outcome.line,
            outcome.name,
            outcome.status,
            outcome.proof is not None,
            script,
            outcome.filled,
            outcome.holes,
            outcome.message,
            () if outcome.holes else outcome.goals,
            outcome.assumptions,
            outcome.seconds,
        )
