"""The published nearest-neighbour predictors, which compare a goal with every step."""

from abc import abstractmethod

import numpy as np

from tactician_store.candidates.context import Context
from tactician_store.index.arrays import Array
from tactician_store.index.corpus import Corpus
from tactician_store.index.frequencies import WeightedJaccard
from tactician_store.index.matrix import Matrix, features_of
from tactician_store.predict.prediction import Backing, Prediction, Predictor, best_tactics
from tactician_store.records import SHINGLES, Goal


def shingles(goal: Goal) -> Array:
    return features_of((*goal.hypotheses, goal.conclusion), SHINGLES)


class Exact(Predictor):
    def __init__(self, corpus: Corpus, backing: Backing | None = None) -> None:
        super().__init__(corpus, backing)
        self._steps = np.flatnonzero(corpus.live)

    @abstractmethod
    def scores(self, features: Array) -> Array:
        """A score for every step, live or not."""

    def predict(self, goal: Goal, count: int, context: Context) -> list[Prediction]:
        if not len(self._steps):
            return []
        scores = self.scores(shingles(goal))[self._steps]
        return best_tactics(self.corpus, self._steps, scores, count)


class Unweighted(Exact):
    """A metric that needs only the sizes of two sets and of their intersection."""

    def __init__(self, corpus: Corpus, backing: Backing | None = None) -> None:
        super().__init__(corpus, backing)
        self._matrices = [Matrix.of(part.segment, SHINGLES, "state") for part in corpus.parts]

    @staticmethod
    @abstractmethod
    def metric(shared: Array, ours: int, theirs: Array) -> Array: ...

    def scores(self, features: Array) -> Array:
        ones = np.ones(len(features), np.float32)
        return np.concatenate(
            [self.metric(m.overlap(features, ones), len(features), m.sizes) for m in self._matrices]
        )


class Cosine(Unweighted):
    @staticmethod
    def metric(shared: Array, ours: int, theirs: Array) -> Array:
        return np.asarray(shared / np.sqrt(ours * theirs))


class Euclid(Unweighted):
    """Scores are distances negated, so that higher is better."""

    @staticmethod
    def metric(shared: Array, ours: int, theirs: Array) -> Array:
        return np.asarray(0 - np.sqrt(ours + theirs - 2 * shared))


class Jaccard(Unweighted):
    @staticmethod
    def metric(shared: Array, ours: int, theirs: Array) -> Array:
        return np.asarray(shared / (ours + theirs - shared))


class TfIdf(Exact):
    def __init__(self, corpus: Corpus, backing: Backing | None = None) -> None:
        super().__init__(corpus, backing)
        self._weighted = WeightedJaccard(corpus, SHINGLES, "state")

    def scores(self, features: Array) -> Array:
        return self._weighted.similarities(features)
