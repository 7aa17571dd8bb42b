"""Gathering candidates for a goal, and ranking them."""

from dataclasses import dataclass

import numpy as np

from tactician_store.candidates.circumstances import inputs_of
from tactician_store.candidates.context import Context
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.habits import text_hash
from tactician_store.candidates.memory import Memory
from tactician_store.candidates.nearness import Pool
from tactician_store.candidates.registry import gather
from tactician_store.candidates.wording import last_name, pieces
from tactician_store.index.arrays import Array
from tactician_store.index.corpus import Corpus
from tactician_store.predict.learned.model import shipped, surprise
from tactician_store.predict.prediction import EVIDENCE, Prediction, Predictor
from tactician_store.records import Goal

HINT_BONUS = 2.0  # log odds


@dataclass(frozen=True)
class Candidates:
    texts: list[str]
    steps: dict[int, list[int]]  # by position, for those that the corpus gave
    inputs: Array
    pool: Pool | None
    hinted: Array  # whether each names a lemma that the user named
    favoured: list[str]  # the last names that the tactics of like goals use most

    def favouring_hints(self, log_odds: Array) -> Array:
        """The user knows what the network cannot see, so a hint has at least even odds."""
        return np.where(self.hinted, np.maximum(log_odds + HINT_BONUS, 0), log_odds)


class Learned(Predictor):
    writes_new_tactics = True

    def __init__(self, corpus: Corpus) -> None:
        super().__init__(corpus)
        self.memory, self.model = Memory(corpus), shipped()

    @classmethod
    def prepare(cls, corpus: Corpus) -> None:
        cls(corpus)

    def candidates(self, goal: Goal, context: Context) -> Candidates:
        gather(gathering := Gathering(self.memory, goal, context))
        table, votes = gathering.table, gathering.votes
        hints = set(map(last_name, context.hints))
        texts, inputs = list(table.rows), inputs_of(gathering)
        hinted = np.zeros(len(texts), bool)
        if hints:
            hinted[:] = [not hints.isdisjoint(map(last_name, pieces(text))) for text in texts]
        return Candidates(texts, table.steps, inputs, votes.pool, hinted, votes.favoured())

    def predict(self, goal: Goal, count: int, context: Context) -> list[Prediction]:
        """Scores are the chance that an author would write the tactic."""
        found = self.candidates(goal, context)
        scores = np.exp(-surprise(found.favouring_hints(self.model.authors(found.inputs))))
        best = np.argsort(-scores, kind="stable")[:count].tolist()
        others = self._evidence([found.texts[i] for i in best if i not in found.steps], found.pool)
        return [
            Prediction(
                found.texts[i],
                float(scores[i]),
                (found.steps.get(i) or others[found.texts[i]])[:EVIDENCE],
            )
            for i in best
        ]

    def _evidence(self, texts: list[str], pool: Pool | None) -> dict[str, list[int]]:
        """For tactics that no step gave, the most alike steps that have their texts."""
        evidence = self.memory.habits.examples(texts)
        if pool is not None:
            pooled = self.corpus.texts[pool.steps]
            for text in [text for text in texts if evidence[text]]:
                at = np.flatnonzero(pooled == text_hash(text))
                at = at[pool.scores[at] > 0]
                at = at[np.argsort(-pool.scores[at], kind="stable")[:EVIDENCE]]
                evidence[text] = pool.steps[at].tolist() or evidence[text]
        return evidence
