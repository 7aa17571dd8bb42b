"""A stored proof that a new one may be modelled on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from tactician_store.candidates.wording import verb
from tactician_store.index.segment import Segment
from tactician_store.records import PATHS, Goal, Tactic


@dataclass(frozen=True)
class Exemplar:
    """A stored proof. Its steps are numbered from 0, in the order in which they ran."""

    segment: Segment
    proof: int

    @classmethod
    def at(cls, segment: Segment, row: int) -> "tuple[Exemplar, int]":
        """The proof that has a row, and the row's step in it."""
        exemplar = cls(segment, segment.owner("proof", row))
        return exemplar, row - exemplar.rows.start

    @cached_property
    def rows(self) -> range:
        return range(*self.segment.starts("proof")[self.proof : self.proof + 2].tolist())

    @cached_property
    def name(self) -> str:
        """Its lemma's name, with the modules around it."""
        return self.segment.proof_name(self.proof)

    @cached_property
    def version(self) -> str:
        """Its file's version, which is empty for a proof above the goal in its own file."""
        return self.segment.versions[self.segment.owner("file", self.rows.start)]

    @property
    def position(self) -> int:
        """Among the proofs of its file."""
        first = self.segment.starts("file")[self.segment.owner("file", self.rows.start)]
        return self.proof - self.segment.owner("proof", first)

    def column(self, name: str) -> list[int]:
        return list(self.segment.columns[name][self.rows.start : self.rows.stop].tolist())

    @cached_property
    def parents(self) -> list[int]:
        return self.column("parent")

    @cached_property
    def children(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.rows]
        for step, parent in enumerate(self.parents):
            if parent >= 0:
                found[parent].append(step)
        return found

    @cached_property
    def sizes(self) -> list[int]:
        """For each step, how many it took to solve its goal."""
        sizes = [1] * len(self.rows)
        for step, parent in reversed(list(enumerate(self.parents))):
            if parent >= 0:
                sizes[parent] += sizes[step]
        return sizes

    def descends(self, step: int, ancestor: int) -> bool:
        while step > ancestor:
            step = self.parents[step]
        return step == ancestor

    def goal(self, step: int) -> Goal:
        if step not in self._goals:
            self._goals[step] = self.segment.goal(self.rows[step])
        return self._goals[step]

    @cached_property
    def tactics(self) -> list[Tactic]:
        return [self.segment.tactic(row) for row in self.rows]

    @cached_property
    def globals(self) -> dict[str, str]:
        """The full name of each global that it names."""
        return dict(pair for tactic in self.tactics for pair in tactic.globals)

    def forms_met(self, skeletons: Sequence[int]) -> float:
        """The share of a goal's forms that its first goal has. The conclusion's is taken as met."""
        terms = self.segment.run("hypotheses", self.rows.start).tolist()
        pairs = zip(terms, skeletons, strict=False)
        return (1 + sum(form in self.segment.run(PATHS, t) for t, form in pairs)) / len(skeletons)

    def arguments(self, step: int) -> list[str]:
        """The globals that a step names, in full, less the tactic that it starts with."""
        tactic = self.tactics[step]
        return [full for written, full in tactic.globals if written not in verb(tactic.text)]

    @cached_property
    def _goals(self) -> dict[int, Goal]:
        return {}
