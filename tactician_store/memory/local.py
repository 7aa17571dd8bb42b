"""The memory that reads this machine's index, and the store itself."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from tactician_store.candidates.renaming import Recorded
from tactician_store.candidates.wording import last_name
from tactician_store.index import arrays
from tactician_store.index.arrays import Array, Arrays
from tactician_store.index.catalog import Catalog
from tactician_store.index.corpus import Corpus
from tactician_store.index.segment import Segment
from tactician_store.memory.archive import Archive, ArchivedMemory
from tactician_store.memory.exemplar import Exemplar
from tactician_store.memory.habits import Habits, lineage, previous_hash, text_hash
from tactician_store.memory.interface import (
    CommonTactics,
    Memory,
    StepTraits,
    StoredStep,
)
from tactician_store.memory.nearness import Nearness, Pool
from tactician_store.records import PATHS, Goal

_CLOSER_SHARE = 0.04  # of recent closing steps, for a tactic to be tried on every goal
_FOR_ONE_TACTIC = 4  # steps, so that a tactic shared by many like goals does not crowd others out
_STRIDE = 16


class LocalMemory(ArchivedMemory):
    """The steps of a corpus. With no `archive`, it knows nothing beyond them."""

    def __init__(self, corpus: Corpus, archive: Archive | None = None, identity: str = "") -> None:
        super().__init__(archive)
        self.identity, self._corpus = identity, corpus
        self._steps: dict[int, StoredStep] = {}

    def prepare(self) -> None:
        """Derive now what the first question would."""
        _ = self._habits, self._nearness

    @cached_property
    def _habits(self) -> Habits:
        return Habits(self._corpus)

    @cached_property
    def _nearness(self) -> Nearness:
        return Nearness(self._corpus)

    def pool(self, goal: Goal, also: Sequence[int] = ()) -> Pool | None:
        return self._nearness.pool(goal, also) if self._corpus.parts else None

    def most_alike(self, pool: Pool, previous: str | None, count: int) -> Iterator[int]:
        scores, seen = pool.scores, dict[int, int]()
        if not (wanted := min(4 * count, len(self._corpus), len(scores))):
            return
        chosen = _highest(scores, wanted)[-8 * count :]
        best = pool.steps[chosen]
        follows = self._habits.previous[best] == previous_hash(previous)
        best = best[np.argsort(scores[chosen] * (1 + 0.15 * follows), kind="stable")[::-1]]
        for step, text in zip(best.tolist(), self._corpus.texts[best].tolist(), strict=True):
            seen[text] = times = seen.get(text, 0) + 1
            if times <= _FOR_ONE_TACTIC:
                yield step

    def step(self, step: int) -> StoredStep:
        if (found := self._steps.get(step)) is None:
            segment, row = self._corpus.locate(step)
            lemma = last_name(segment.proof_name(segment.owner("proof", row)))
            foreign = segment.tactic(row) if self._corpus.distant[step] else None
            found = self._steps[step] = StoredStep(Recorded.at(segment, row), lemma, foreign)
        return found

    def children(self, step: int) -> list[int]:
        segment, row = self._corpus.locate(step)
        stop = segment.starts("proof")[segment.owner("proof", row) + 1]
        children = step + np.flatnonzero(lineage(segment)["parent"][row:stop] == row)
        return list(children[self._corpus.live[children]].tolist())

    def traits(self, steps: Array, previous: str | None) -> StepTraits:
        follows = self._habits.previous[steps] == previous_hash(previous)
        return StepTraits(self._nearness.ages(steps), self._habits.children[steps], follows)

    def examples(self, tactics: list[str], pool: Pool | None, most: int) -> dict[str, list[int]]:
        found = self._habits.examples(tactics)
        if pool is not None:
            pooled = self._corpus.texts[pool.steps]
            for text in [text for text in tactics if found[text]]:
                at = np.flatnonzero(pooled == text_hash(text))
                at = at[pool.scores[at] > 0]
                at = at[np.argsort(-pool.scores[at], kind="stable")[:most]]
                found[text] = pool.steps[at].tolist() or found[text]
        return found

    def common(self, previous: str | None) -> CommonTactics:
        habits = self._habits
        return CommonTactics(habits.lately, habits.closers, habits.after(previous_hash(previous)))

    def closers(self) -> list[str]:
        common = (self.step(step) for step, share in self._habits.closers if share > _CLOSER_SHARE)
        return [each.tactic.text for each in common if not each.tactic.mentions]

    def counts(self, tactics: list[str]) -> Array:
        return self._habits.counts(tactics)

    def uses_of(self, names: list[str]) -> list[tuple[float, float]]:
        return list(map(self._habits.use_of, names))

    def used(self, names: list[str]) -> dict[str, int]:
        return self._habits.used(names)

    def proofs_at(self, steps: Sequence[int]) -> list[tuple[Exemplar, int]]:
        return [Exemplar.at(*self._corpus.locate(step)) for step in steps]

    def proofs_of_form(self, skeletons: Sequence[int], most: int) -> list[Exemplar]:
        found = []
        for part in self._corpus.parts:
            segment, openings = part.segment, _openings(part.segment)
            proofs = openings["proofs"][openings["features"] == skeletons[-1]]
            rows = segment.starts("proof")[proofs]
            lengths = segment.columns["hypotheses.lengths"][rows]
            fits = part.mask[rows] & (lengths == len(skeletons) - 1)
            found += [Exemplar(segment, proof) for proof in proofs[fits].tolist()]
        return found[-most:]

    def proofs_near(self, goal: Goal, most: int) -> list[Exemplar]:
        if (pool := self.pool(goal)) is None:
            return []
        parents = (lineage(part.segment)["parent"] for part in self._corpus.parts)
        is_first = np.concatenate([parent < 0 for parent in parents])[pool.steps]
        firsts = np.flatnonzero(is_first & (pool.scores > 0))
        best = pool.steps[firsts[np.argsort(pool.scores[firsts])[-most:]]]
        return [proof for proof, _ in self.proofs_at(best.tolist())]

    def proof(self, version: str, position: int) -> Exemplar:
        assert self._database is not None  # which alone gives out versions
        return Exemplar(Catalog(self._database).file(version), position)


def empty_memory() -> Memory:
    return LocalMemory(Corpus([]))


def _highest(scores: Array, count: int) -> Array:
    """The positions of the highest positive scores, and of any that tie with the last of them."""
    # What so many of a sample reach, at least as many of all do. That spares sorting the rest.
    sample = scores[::_STRIDE]
    floor = np.partition(sample, -count)[-count] if len(sample) >= count else 0
    above = np.flatnonzero(scores >= floor)
    high = scores[above]
    return above[high >= max(np.partition(high, -count)[-count], 1e-9)]


def _openings(segment: Segment) -> Arrays:
    """The features of each proof's first conclusion, each with its proof."""

    def compute() -> Arrays:
        terms = segment.columns["goal"][segment.starts("proof")[:-1]]
        lengths: Array = segment.columns[f"{PATHS}.lengths"][terms]
        features = segment.columns[PATHS][arrays.spans(segment.starts(PATHS)[terms], lengths)]
        proofs = np.repeat(np.arange(len(terms), dtype=np.int32), lengths)
        return {"features": features, "proofs": proofs}

    return segment.derived("openings", compute)
