"""Inverse document frequencies, from the live steps of a corpus and nothing else."""

import numpy as np

from tactician_store.index.arrays import Array, places
from tactician_store.index.corpus import Corpus
from tactician_store.index.matrix import Matrix, Side


class WeightedJaccard:
    """Jaccard similarity in which feature x weighs log((N + extra) / steps that have x).

    A feature that no step has weighs as if one did, and one that over `ceiling` have, nothing.
    """

    def __init__(
        self, corpus: Corpus, scheme: str, side: Side, extra: int = 0, ceiling: float = np.inf
    ) -> None:
        self._ceiling = ceiling
        self._total = np.float32(len(corpus) + extra)
        self._matrices = [Matrix.of(part.segment, scheme, side) for part in corpus.parts]
        self._counts = [
            matrix.frequencies(part.live)
            for matrix, part in zip(self._matrices, corpus.parts, strict=True)
        ]
        self._sums = np.concatenate(
            [np.zeros(0, np.float32)]
            + [matrix.by_column @ self._column_weights(matrix) for matrix in self._matrices]
        )

    def weights(self, features: Array) -> Array:
        counts = np.zeros(len(features), np.float32)
        for matrix, known_counts in zip(self._matrices, self._counts, strict=True):
            columns, known = places(matrix.vocabulary, features)
            counts[known] += known_counts[columns]
        return self._from_counts(counts)

    def similarities(self, features: Array) -> Array:
        """The similarity of a feature set to every step, live or not."""
        weights = self.weights(features)
        features, weights = features[weights > 0], weights[weights > 0]
        overlaps = [matrix.overlap(features, weights) for matrix in self._matrices]
        shared = np.concatenate([np.zeros(0, np.float32), *overlaps])
        union = self._sums + weights.sum() - shared
        return np.asarray(shared / np.maximum(union, np.float32(1e-9)))

    def _column_weights(self, target: Matrix) -> Array:
        counts = np.zeros(len(target.vocabulary), np.float32)
        for matrix, known_counts in zip(self._matrices, self._counts, strict=True):
            # Look the smaller vocabulary up in the larger.
            if matrix is target:
                counts += known_counts
            elif len(matrix.vocabulary) < len(target.vocabulary):
                columns, known = places(target.vocabulary, matrix.vocabulary)
                counts[columns] += known_counts[known]
            else:
                columns, known = places(matrix.vocabulary, target.vocabulary)
                counts[known] += known_counts[columns]
        return self._from_counts(counts)

    def _from_counts(self, counts: Array) -> Array:
        weights = np.log(np.maximum(self._total, 1) / np.maximum(counts, 1))
        return np.asarray(weights * (counts <= self._ceiling))
