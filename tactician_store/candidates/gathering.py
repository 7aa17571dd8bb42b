"""What the sources share while they propose tactics for one goal."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from tactician_store.candidates.context import Context
from tactician_store.candidates.quoted import declared
from tactician_store.candidates.renaming import Recorded, Renamer, Renamers
from tactician_store.candidates.resolving import resolve
from tactician_store.candidates.table import Table
from tactician_store.candidates.wording import last_name, renamed
from tactician_store.coq.protocol import Proposal
from tactician_store.memory.interface import Memory
from tactician_store.memory.nearness import Pool
from tactician_store.records import Goal

_FAVOURED = 28


@dataclass
class Votes:
    """What the similar goals favour, apart from whole tactics."""

    best: float = 0.0
    pool: Pool | None = None
    verbs: dict[str, float] = field(default_factory=dict)
    names: dict[str, float] = field(default_factory=dict)
    voters: list[tuple[Recorded, float]] = field(default_factory=list)  # best first, with shares

    def favoured(self) -> list[str]:
        """The last names of the globals that their tactics use most."""
        return sorted(self.names, key=self.names.__getitem__, reverse=True)[:_FAVOURED]


@dataclass
class Gathering:
    memory: Memory
    renamers: Renamers
    goal: Goal
    context: Context
    table: Table = field(default_factory=Table)
    votes: Votes = field(default_factory=Votes)

    @cached_property
    def renamer(self) -> Renamer:
        return self.renamers.of(self.goal, "renaming" not in self.context.without)

    @cached_property
    def quoted_names(self) -> list[str]:
        """Those of the hypotheses of a proof mode."""
        conclusion = "renaming" not in self.context.without and self.context.conclusion
        return declared(conclusion()) if conclusion else []

    @cached_property
    def structure(self) -> list[Proposal]:
        """What Coq finds in the goal itself."""
        return self.context.structure() if self.context.structure else []

    @cached_property
    def lemmas(self) -> Mapping[str, list[Proposal]]:
        """The lemmas and hypotheses that Coq finds to fit the goal, by kind."""
        find, hints = self.context.lemmas, map(last_name, self.context.hints)
        return by_kind(find([*self.votes.favoured(), *hints]) if find else [])

    def tactic_at(self, step: int) -> Recorded | None:
        """A stored step's tactic, with names that resolve here. None if it cannot have them."""
        (recorded, _, foreign), context = self.memory.step(step), self.context
        if context.meanings is None or foreign is None or not recorded.globals:
            return recorded
        names, missing = resolve(foreign, context.meanings)
        if missing and not context.may_require:
            return None
        return recorded._replace(text=renamed(recorded.text, names)) if names else recorded

    def has(self, kind: str) -> bool:
        return any(proposal.kind == kind for proposal in self.structure)


def by_kind(proposals: Sequence[Proposal]) -> Mapping[str, list[Proposal]]:
    found = defaultdict(list)
    for proposal in proposals:
        found[proposal.kind].append(proposal)
    return found
