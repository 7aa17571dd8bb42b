"""The published approximate predictor: an LSH Forest's neighbours, ranked by Jaccard."""

import numpy as np

from tactician_store.candidates.context import Context
from tactician_store.index.arrays import Array
from tactician_store.index.corpus import Corpus
from tactician_store.index.forest import Forest
from tactician_store.index.matrix import Matrix
from tactician_store.index.signatures import signature
from tactician_store.predict.exact import Jaccard, shingles
from tactician_store.predict.prediction import Backing, Prediction, Predictor, best_tactics
from tactician_store.records import SHINGLES, Goal

_WIDTH = 12  # leaves read in each tree


class LshForest(Predictor):
    needs_signatures = True

    def __init__(self, corpus: Corpus, backing: Backing | None = None) -> None:
        super().__init__(corpus, backing)
        self._forests = [Forest(part.segment) for part in corpus.parts]
        self._matrices = [Matrix.of(part.segment, SHINGLES, "state") for part in corpus.parts]

    def neighbours(self, features: Array, width: int = _WIDTH) -> tuple[Array, Array]:
        """Steps that are likely to be near, unranked, and their exact similarities."""
        hashes, steps, scores = signature(features), [], []
        for part, offset, forest, matrix in zip(
            self.corpus.parts, self.corpus.offsets, self._forests, self._matrices, strict=False
        ):
            rows = forest.near(hashes, width)
            if part.live is not None:
                # Rows out of scope take up leaves, so read more until as many live ones are met.
                wanted, wider = min(len(rows), part.size), width
                while len(rows := rows[part.live[rows]]) < 0.9 * wanted:
                    rows = forest.near(hashes, wider := 2 * wider)
            steps.append(rows + offset)
            shared = matrix.overlap_of(rows, features)
            scores.append(Jaccard.metric(shared, len(features), matrix.sizes[rows]))
        return np.concatenate(steps), np.concatenate(scores)

    def predict(self, goal: Goal, count: int, context: Context) -> list[Prediction]:
        if not self.corpus.parts:
            return []
        steps, scores = self.neighbours(shingles(goal), max(_WIDTH, count // 6))
        return best_tactics(self.corpus, steps, scores, count)
