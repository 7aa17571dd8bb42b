"""One client's memory on a server, which answers many questions at once."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice

import numpy as np

from tactician_store.memory.exemplar import Exemplar
from tactician_store.memory.interface import Memory, Question, StoredStep
from tactician_store.memory.nearness import Pool
from tactician_store.records import Goal
from tactician_store.remote.messages import Copy, Survey

QUESTIONS = (
    *("survey", "step", "children", "examples", "counts", "uses_of", "used"),
    *("proofs_at", "proofs_of_form", "proofs_near", "proof"),
)
_SPARE = 3  # steps that a search is sent for each that it wants, since some will not resolve
_BEST, _OF_FORM = 16, 48


class Surveyor:
    """Its methods are those of `Memory`, with copies in place of proofs."""

    def __init__(self, memory: Memory) -> None:
        self._memory, self._sent = memory, set[int]()
        self.step, self.children, self.used = memory.step, memory.children, memory.used
        self.counts, self.uses_of = memory.counts, memory.uses_of

    def survey(self, question: Question, tactics: list[str], names: list[str]) -> Survey:
        memory, (goal, previous, followed, count, is_in_search) = self._memory, question
        children = {step: memory.children(step) for step in followed}
        children |= {step: memory.children(step) for step in chain(*children.values())}
        following = sorted(set(chain(*children.values())))
        alike, traits = list[int](), None
        if (pool := memory.pool(goal, following)) is not None:
            most = _SPARE * count if is_in_search else None
            alike = list(islice(memory.most_alike(pool, previous, count), most))
            best = (step for _, step in pool.most_alike(_BEST))
            at = pool.steps.searchsorted(np.array(sorted({*alike, *following, *best}), int))
            pool = Pool(*(column[at] for column in pool))
            traits = memory.traits(pool.steps, previous)
        common = memory.common(previous)
        named = chain(() if pool is None else pool.steps.tolist(), (x for x, _ in chain(*common)))
        counts = memory.counts(tactics).tolist() if tactics else []
        given = children, self._unsent(named), counts, memory.uses_of(names)
        return Survey(pool, alike, traits, common, *given)

    def examples(
        self, tactics: list[str], goal: Goal | None, most: int
    ) -> tuple[dict[str, list[int]], dict[int, StoredStep]]:
        found = self._memory.examples(tactics, self._memory.pool(goal) if goal else None, most)
        return found, self._unsent(chain(*found.values()))

    def proofs_at(self, steps: Sequence[int]) -> dict[int, Copy]:
        """By the number of each one's first step."""
        places = zip(steps, self._memory.proofs_at(steps), strict=True)
        return {first: _copy(x) for first, x in {n - at: x for n, (x, at) in places}.items()}

    def proofs_of_form(self, skeletons: Sequence[int], most: int) -> list[Copy]:
        """Only those whose hypotheses fit best."""
        found = self._memory.proofs_of_form(skeletons, most)
        return list(map(_copy, sorted(found, key=lambda x: x.forms_met(skeletons))[-_OF_FORM:]))

    def proofs_near(self, goal: Goal, most: int) -> list[Copy]:
        return list(map(_copy, self._memory.proofs_near(goal, most)))

    def proof(self, version: str, position: int) -> Copy:
        return _copy(self._memory.proof(version, position))

    def _unsent(self, steps: Iterable[int]) -> dict[int, StoredStep]:
        new = set(map(int, steps)) - self._sent
        self._sent |= new
        return {step: self._memory.step(step) for step in new}


def _copy(proof: Exemplar) -> Copy:
    return Copy(proof.version, proof.position, proof.segment.of_proofs([proof.proof], [0]).columns)
