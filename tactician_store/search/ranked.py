"""What guided search may try on a goal, and what each try costs.

A cost is minus the logarithm of a chance, so costs add along a path.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import log1p

import numpy as np

from tactician_store.candidates.context import Context
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Trial
from tactician_store.index.arrays import Array
from tactician_store.predict.learned.network import SLOW, USEFUL, effects, networks, surprise
from tactician_store.predict.learned.predictor import HINT_BONUS, Learned
from tactician_store.predict.prediction import Predictor
from tactician_store.records import Goal

_PLAIN_PREDICTIONS = 100
_ALIKE = 2
# The networks learned from authors' goals, and are too sure of themselves on others.
_TEMPER = 0.85


@dataclass(slots=True)
class Tally:
    """How one tactic has fared on the goals of one lemma."""

    tries: int = 0
    successes: int = 0
    late: int = 0
    seconds: float = 0.0


def family(tactic: str) -> str:
    """Tactics that differ only in the lemmas after `using` share a tally."""
    start, using, _ = tactic.partition(" using ")
    return start + using


@dataclass(frozen=True)
class RankedTactics:
    """Tactics, in the order in which to try them."""

    texts: list[str]
    steps: Sequence[Sequence[int]]
    urgency: list[float]  # the cost of the chance of a proof for each millisecond spent
    inputs: Array | None = None
    hinted: Array | None = None
    alike: Sequence[tuple[float, int]] = ()  # the stored steps most like the goal, and how much

    @classmethod
    def of(
        cls, predictor: Predictor, goal: Goal, context: Context, tallies: Mapping[str, Tally]
    ) -> "RankedTactics":
        if not isinstance(predictor, Learned):
            ranked = predictor.predict(goal, _PLAIN_PREDICTIONS, context)
            urgency = np.log(3 + 3 * np.arange(len(ranked))).tolist()
            return cls([p.tactic for p in ranked], [p.steps for p in ranked], urgency)
        found = predictor.candidates(goal, context)
        said = networks()[0](found.inputs)
        milliseconds = 1.5 + 30 * np.exp(-surprise(said[:, SLOW]))
        costs = _TEMPER * surprise(found.favouring_hints(said[:, USEFUL]))
        # What a tactic has done on this lemma's other goals outweighs what the network expects.
        for i, text in enumerate(found.texts):
            if tally := tallies.get(family(text)):
                spent = 1.5 * tally.tries + 1000 * tally.seconds
                milliseconds[i] = (milliseconds[i] + spent) / (1 + tally.tries)
                if not tally.successes:
                    costs[i] += log1p(tally.tries / 10)
        costs += np.log(milliseconds)
        order = np.argsort(costs).tolist()
        texts, steps = [found.texts[i] for i in order], [found.steps.get(i, ()) for i in order]
        inputs = found.inputs[order].astype(np.float16)
        alike = found.pool.most_alike(_ALIKE) if found.pool else ()
        return cls(texts, steps, costs[order].tolist(), inputs, found.hinted[order], alike)

    def costs(self, node: GoalGroup, positions: list[int], trials: Sequence[Trial]) -> list[float]:
        """For tactics that ran and left goals, the cost of going on from there."""
        if self.inputs is None or self.hinted is None:
            return [
                self.urgency[i] - 1 + 0.2 * t.made for i, t in zip(positions, trials, strict=True)
            ]
        seen = np.array([effects(node, trial) for trial in trials], np.float32)
        said = networks()[1](np.hstack([self.inputs[positions], seen]))[:, 0]
        return list((_TEMPER * surprise(said + HINT_BONUS * self.hinted[positions])).tolist())
