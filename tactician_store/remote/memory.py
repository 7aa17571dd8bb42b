"""The memory that a server holds. One round trip answers all that a goal's candidates need."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tactician_store.errors import TacticianStoreError
from tactician_store.index.arrays import Array
from tactician_store.index.segment import Segment
from tactician_store.memory.archive import Archive, ArchivedMemory
from tactician_store.memory.exemplar import Exemplar
from tactician_store.memory.interface import CommonTactics, Question, StepTraits, StoredStep
from tactician_store.memory.nearness import Pool
from tactician_store.records import Goal
from tactician_store.remote.link import ForgottenError, Link
from tactician_store.remote.messages import Copy, Opening, Survey


@dataclass(frozen=True)
class _Copied(Exemplar):
    """A proof that is alone in its segment, and knows where it came from."""

    home: tuple[str, int]

    @property
    def version(self) -> str:
        return self.home[0]

    @property
    def position(self) -> int:
        return self.home[1]


class RemoteMemory(ArchivedMemory):
    """A search does not wait for counts. Those that are new are 0, until the next survey."""

    def __init__(self, link: Link, archive: Archive, opening: Opening) -> None:
        super().__init__(archive)
        self._link, self._opening = link, opening
        self._key, self.identity, self._closers = link.ask("open", opening)
        self._steps, self._children = dict[int, StoredStep](), dict[int, list[int]]()
        self._counts, self._uses = dict[str, int](), dict[str, tuple[float, float]]()
        self._wanted: tuple[dict[str, None], dict[str, None]] = {}, {}  # tactics, and names
        self._proofs, self._places = (
            dict[tuple[str, int], Exemplar](),
            dict[int, tuple[Exemplar, int]](),
        )
        self._surveyed: tuple[Question, Survey] | None = None

    def expect(self, question: Question) -> None:
        tactics, names = map(list, self._wanted)
        survey: Survey = self._ask("survey", question, tactics, names)
        self._surveyed, self._wanted = (question, survey), ({}, {})
        self._steps |= survey.steps
        self._children |= survey.children
        self._counts.update(zip(tactics, survey.counts, strict=True))
        self._uses.update(zip(names, survey.uses, strict=True))

    def pool(self, goal: Goal, also: Sequence[int] = ()) -> Pool | None:
        return self._survey.pool

    def most_alike(self, pool: Pool, previous: str | None, count: int) -> Iterator[int]:
        return iter(self._survey.alike)

    def traits(self, steps: Array, previous: str | None) -> StepTraits:
        pool, traits = self._survey.pool, self._survey.traits
        assert pool is not None and traits is not None
        return StepTraits(*(each[pool.steps.searchsorted(steps)] for each in traits))

    def common(self, previous: str | None) -> CommonTactics:
        return self._survey.common

    def step(self, step: int) -> StoredStep:
        if step not in self._steps:
            self._steps[step] = self._ask("step", step)
        return self._steps[step]

    def children(self, step: int) -> list[int]:
        if step not in self._children:
            self._children[step] = self._ask("children", step)
        return self._children[step]

    def examples(self, tactics: list[str], pool: Pool | None, most: int) -> dict[str, list[int]]:
        goal = self._surveyed[0].goal if self._surveyed and pool is not None else None
        found, steps = self._ask("examples", tactics, goal, most)
        self._steps |= steps
        return dict(found)

    def closers(self) -> list[str]:
        return list(self._closers)

    def counts(self, tactics: list[str]) -> Array:
        if new := self._now(tactics, self._counts, self._wanted[0]):
            self._counts.update(zip(new, self._ask("counts", new).tolist(), strict=True))
        return np.array([self._counts.get(each, 0) for each in tactics])

    def uses_of(self, names: list[str]) -> list[tuple[float, float]]:
        if new := self._now(names, self._uses, self._wanted[1]):
            self._uses.update(zip(new, self._ask("uses_of", new), strict=True))
        return [self._uses.get(each, (0, 0)) for each in names]

    def used(self, names: list[str]) -> dict[str, int]:
        return dict(self._ask("used", names))

    def proofs_at(self, steps: Sequence[int]) -> list[tuple[Exemplar, int]]:
        if new := [step for step in dict.fromkeys(steps) if step not in self._places]:
            for first, copy in self._ask("proofs_at", new).items():
                proof = self._exemplar(copy)
                self._places |= {first + at: (proof, at) for at in proof.rows}
        return [self._places[step] for step in steps]

    def proofs_of_form(self, skeletons: Sequence[int], most: int) -> list[Exemplar]:
        return list(map(self._exemplar, self._ask("proofs_of_form", skeletons, most)))

    def proofs_near(self, goal: Goal, most: int) -> list[Exemplar]:
        return list(map(self._exemplar, self._ask("proofs_near", goal, most)))

    def proof(self, version: str, position: int) -> Exemplar:
        known = self._proofs.get((version, position))
        return known or self._exemplar(self._ask("proof", version, position))

    @property
    def _survey(self) -> Survey:
        assert self._surveyed is not None
        return self._surveyed[1]

    def _now(self, keys: list[str], known: Collection[str], later: dict[str, None]) -> list[str]:
        """The keys that must be asked about at once."""
        new = dict.fromkeys(key for key in keys if key not in known)
        if not (known and self._surveyed and self._surveyed[0].is_in_search):
            return list(new)
        later |= new
        return []

    def _exemplar(self, copy: Copy) -> Exemplar:
        home = copy.version, copy.position
        return self._proofs.setdefault(home, _Copied(Segment(copy.columns), 0, home))

    def _ask(self, question: str, *arguments: object) -> Any:
        with suppress(ForgottenError):
            return self._link.ask("memory", self._key, question, *arguments)
        self._key, identity, _ = self._link.ask("open", self._opening)
        if identity != self.identity:  # and so the steps have other numbers
            raise TacticianStoreError("the server's store changed meanwhile. Run this again.")
        return self._link.ask("memory", self._key, question, *arguments)
