"""How near the steps of a corpus are to a goal: all that its file requires, and some others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tactician_store.index.arrays import Array
from tactician_store.index.corpus import Corpus
from tactician_store.index.frequencies import WeightedJaccard
from tactician_store.index.matrix import features_of
from tactician_store.index.shortlist import HYPOTHESES_WEIGHT, Shortlist
from tactician_store.records import PATHS, Goal

# Features of hypotheses that more steps than this have cost much time and tell little.
_COMMON = 6000
_DISTANT = 0.7  # the worth of a tactic that may name what is not loaded here


class Pool(NamedTuple):
    """The steps that were compared with a goal, in order. Those that are not live score 0."""

    steps: Array
    of_goal: Array
    of_hypotheses: Array
    scores: Array

    def most_alike(self, count: int) -> list[tuple[float, int]]:
        """The best steps, each after the likeness of its state, from 0 to 1."""
        found, scores = list[tuple[float, int]](), self.scores.copy()
        while len(found) < min(count, len(scores)) and scores[at := scores.argmax()] > 0:
            both = self.of_goal[at] + HYPOTHESES_WEIGHT * self.of_hypotheses[at]
            found.append((float(both) / (1 + HYPOTHESES_WEIGHT), int(self.steps[at])))
            scores[at] = 0
        return found


class Nearness:
    """Scores the steps of a corpus against goals."""

    def __init__(self, corpus: Corpus) -> None:
        distant = Corpus(part for part in corpus.parts if part.distant)
        near = Corpus(part for part in corpus.parts if not part.distant)
        self._shortlist = Shortlist(distant) if distant.parts else None
        self._distant_worth = _DISTANT if near.parts else 1.0
        self._first = distant.offsets[-1]
        self._steps = self._first + np.arange(near.offsets[-1])
        self._goals = WeightedJaccard(near, PATHS, "goal", extra=1)
        self._hypotheses = WeightedJaccard(near, PATHS, "hypotheses", extra=1, ceiling=_COMMON)
        self._ages = np.append(np.inf, len(near) - np.cumsum(near.live)).astype(np.float32)
        self._boost = (1 + 0.5 * np.exp(-self._ages[1:] / 1500)) * near.live
        self._contexts: dict[tuple[int, ...], Array] = {}

    def pool(self, goal: Goal, also: Sequence[int]) -> Pool:
        """The steps that are compared with a goal, which include those in `also`."""
        of_goal = self._goals.similarities(features_of([goal.conclusion], PATHS))
        near = _scored(self._steps, of_goal, self._context_similarities(goal), self._boost)
        if self._shortlist is None:
            return near
        alike = self._shortlist.alike(goal, [step for step in also if step < self._first])
        distant = _scored(*alike, self._distant_worth)
        return Pool(*map(np.concatenate, zip(distant, near, strict=True)))

    def ages(self, steps: Array) -> Array:
        """How many steps came after each. Distant ones are infinitely old."""
        return np.asarray(self._ages[np.maximum(steps - self._first + 1, 0)])

    def _context_similarities(self, goal: Goal) -> Array:
        key = tuple(term.id for term in goal.hypotheses)
        if key not in self._contexts:
            if len(self._contexts) > 64:
                self._contexts.clear()
            self._contexts[key] = self._hypotheses.similarities(features_of(goal.hypotheses, PATHS))
        return self._contexts[key]


def _scored(steps: Array, of_goal: Array, of_hypotheses: Array, worth: Array | float) -> Pool:
    scores = (of_goal + HYPOTHESES_WEIGHT * of_hypotheses + 1e-4) * worth
    return Pool(steps, of_goal, of_hypotheses, scores)
