"""What a predictor is, and the step from scored neighbours to ranked tactics."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from tactician_store.candidates.context import Context
from tactician_store.index.arrays import Array
from tactician_store.index.corpus import Corpus
from tactician_store.records import Goal

EVIDENCE = 3  # steps kept for each tactic


class Prediction(NamedTuple):
    tactic: str
    score: float  # higher is better
    steps: list[int]  # of the corpus, most alike first


class Predictor(ABC):
    """Knows one corpus and nothing else. Making one is cheap once its segments have been used."""

    needs_signatures: ClassVar[bool] = False
    writes_new_tactics: ClassVar[bool] = False  # or else it only repeats those of the corpus

    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus

    @abstractmethod
    def predict(self, goal: Goal, count: int, context: Context) -> list[Prediction]:
        """Up to `count` different tactics, best first."""

    @classmethod
    def prepare(cls, corpus: Corpus) -> None:
        """Derive from the corpus's segments whatever a first prediction would."""
        if corpus.parts:
            cls(corpus).predict(corpus.parts[0].segment.goal(0), 1, Context())


def best_tactics(corpus: Corpus, steps: Array, scores: Array, count: int) -> list[Prediction]:
    """The tactics of the best steps. Each keeps its best score; ties go to the newer step."""
    window = 8 * count
    while True:
        chosen = np.arange(len(scores))
        if window < len(scores):
            chosen = np.flatnonzero(scores >= np.partition(scores, -window)[-window])
        chosen = chosen[np.lexsort((steps[chosen], scores[chosen]))[::-1][:window]]
        found: dict[int, Prediction] = {}
        ranked = steps[chosen]
        for step, text, score in zip(
            ranked.tolist(), corpus.texts[ranked].tolist(), scores[chosen].tolist(), strict=True
        ):
            if (known := found.get(text)) is None:
                if len(found) == count:
                    return list(found.values())
                segment, row = corpus.locate(step)
                found[text] = Prediction(segment.tactic(row).text, score, [step])
            elif len(known.steps) < EVIDENCE:
                known.steps.append(step)
        if window >= len(scores) or len(found) == count:
            return list(found.values())
        window *= 8
