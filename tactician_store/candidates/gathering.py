"""What the sources share while they propose tactics for one goal."""

from dataclasses import dataclass, field
from functools import cached_property

from tactician_store.candidates.context import Context
from tactician_store.candidates.memory import Memory
from tactician_store.candidates.nearness import Pool
from tactician_store.candidates.renaming import Renamer
from tactician_store.candidates.table import Table
from tactician_store.coq.protocol import Proposal
from tactician_store.records import Goal


@dataclass
class Votes:
    """What the similar goals favour, apart from whole tactics."""

    best: float = 0.0
    pool: Pool | None = None
    verbs: dict[str, float] = field(default_factory=dict)
    names: dict[str, float] = field(default_factory=dict)


@dataclass
class Gathering:
    memory: Memory
    goal: Goal
    context: Context
    table: Table = field(default_factory=Table)
    votes: Votes = field(default_factory=Votes)

    @cached_property
    def renamer(self) -> Renamer:
        return Renamer(self.goal, self.memory.likeness, "renaming" not in self.context.without)

    @cached_property
    def structure(self) -> list[Proposal]:
        """What Coq finds in the goal itself."""
        return self.context.structure() if self.context.structure else []

    def has(self, kind: str) -> bool:
        return any(proposal.kind == kind for proposal in self.structure)
