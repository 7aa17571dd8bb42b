"""Gathering candidates for a goal, and ranking them."""

from collections.abc import Sequence

import numpy as np

from tactician_store.candidates.circumstances import inputs_of
from tactician_store.candidates.context import Context
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.registry import gather
from tactician_store.candidates.renaming import Renamers
from tactician_store.candidates.wording import last_name, pieces
from tactician_store.coq.link import Trial
from tactician_store.coq.protocol import GoalGroup
from tactician_store.index.arrays import Array
from tactician_store.index.corpus import Corpus
from tactician_store.predict.learned.candidates import Candidates
from tactician_store.predict.learned.inputs import effects
from tactician_store.predict.learned.model import shipped, surprise
from tactician_store.predict.prediction import EVIDENCE, Backing, Prediction, Predictor
from tactician_store.records import Goal


class Learned(Predictor):
    writes_new_tactics = True

    def __init__(self, corpus: Corpus, backing: Backing | None = None) -> None:
        super().__init__(corpus, backing)
        self.model, self._renamers = (backing and backing.model) or shipped(), Renamers()

    @classmethod
    def prepare(cls, corpus: Corpus) -> None:
        cls(corpus)

    def candidates(self, goal: Goal, context: Context) -> Candidates:
        gathering = Gathering(self.memory, self._renamers, goal, context)
        priors, is_untrained = gather(gathering)
        table, votes = gathering.table, gathering.votes
        hints = set(map(last_name, context.hints))
        texts, inputs = list(table.rows), inputs_of(gathering)
        hinted = np.zeros(len(texts), bool)
        if hints:
            hinted[:] = [not hints.isdisjoint(map(last_name, pieces(text))) for text in texts]
        found = texts, table.steps, inputs, self.model, votes.pool, hinted, votes.favoured()
        return Candidates(*found, priors, is_untrained)

    def predict(self, goal: Goal, count: int, context: Context) -> list[Prediction]:
        """Scores are the chance that an author would write the tactic."""
        found = self.candidates(goal, context)
        scores = np.exp(-surprise(found.log_odds(self.model.authors(found.inputs))))
        best = np.argsort(-scores, kind="stable")[:count].tolist()
        unsourced = [found.texts[i] for i in best if i not in found.steps]
        others = self.memory.examples(unsourced, found.pool, EVIDENCE)
        return [
            Prediction(
                found.texts[i],
                float(scores[i]),
                (found.steps.get(i) or others[found.texts[i]])[:EVIDENCE],
                found.inputs[i].tobytes(),
            )
            for i in best
        ]

    def chances(self, node: GoalGroup, tried: Sequence[tuple[Prediction, Trial]]) -> list[float]:
        if not tried:
            return []
        return list(np.exp(-surprise(self.model.taken(with_effects(node, tried)))).tolist())


def with_effects(node: GoalGroup, tried: Sequence[tuple[Prediction, Trial]]) -> Array:
    """A row of inputs for each prediction, which has run on a node and left goals.

    How long it took is left out, so that the same goal always gets the same scores.
    """
    rows = [
        (*np.frombuffer(x.inputs, np.float32), *effects(node, trial._replace(seconds=0)))
        for x, trial in tried
    ]
    return np.array(rows, np.float32)
