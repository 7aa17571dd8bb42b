"""What a predictor is, and the step from scored neighbours to ranked tactics."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from tactician_store.candidates.context import Context
from tactician_store.coq.link import Trial
from tactician_store.coq.protocol import GoalGroup
from tactician_store.index.arrays import Array
from tactician_store.index.corpus import Corpus
from tactician_store.memory.archive import Archive
from tactician_store.memory.exemplar import Exemplar
from tactician_store.memory.interface import Memory
from tactician_store.memory.local import LocalMemory
from tactician_store.predict.learned.candidates import Candidates
from tactician_store.predict.learned.model import Model
from tactician_store.records import Goal

EVIDENCE = 3  # steps kept for each tactic


class Prediction(NamedTuple):
    tactic: str
    score: float  # higher is better
    steps: list[int]  # of the corpus, most alike first
    inputs: bytes = b""  # what a model was told of it, if one has ranked it


class Backing(NamedTuple):
    """What a predictor draws on besides its corpus."""

    archive: Archive | None = None
    identity: str = ""  # as in `Memory`
    model: Model | None = None  # in place of the shipped one
    memory: Memory | None = None  # in place of that of its corpus


class Predictor(ABC):
    """Ranks tactics from one corpus. Making one is cheap once its segments have been used.

    A search that it guides asks its `memory`, which has the corpus's steps only if it
    `writes_new_tactics`. The published predictors serve as they were published.
    """

    needs_signatures: ClassVar[bool] = False
    writes_new_tactics: ClassVar[bool] = False  # or else it only repeats those of the corpus

    def __init__(self, corpus: Corpus, backing: Backing | None = None) -> None:
        archive, identity, _, memory = backing or Backing()
        self.corpus, own = corpus, corpus if self.writes_new_tactics else Corpus([])
        if memory is None:
            memory = LocalMemory(own, archive, identity)
            if self.writes_new_tactics:
                memory.prepare()
        self.memory: Memory = memory

    def proofs_at(self, steps: Sequence[int]) -> list[tuple[Exemplar, int]]:
        """As in `Memory`, for the steps of its predictions."""
        return (self.memory if self.writes_new_tactics else LocalMemory(self.corpus)).proofs_at(
            steps
        )

    def candidates(self, goal: Goal, context: Context) -> Candidates | None:
        """All that it would consider, with a model's inputs for each. None if it has no model."""
        return None

    def chances(self, node: GoalGroup, tried: Sequence[tuple[Prediction, Trial]]) -> list[float]:
        """That an author would leave the goals which each of its predictions has left of a node."""
        return [prediction.score for prediction, _ in tried]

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
