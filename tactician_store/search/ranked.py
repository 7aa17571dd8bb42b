"""What guided search may try on a goal, and what each try costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tactician_store.candidates.context import Context
from tactician_store.candidates.table import AT
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import PROCEDURES, Trial
from tactician_store.index.arrays import Array
from tactician_store.predict.learned.inputs import effects, of_goal
from tactician_store.predict.learned.model import Model, surprise
from tactician_store.predict.learned.predictor import HINT_BONUS, Learned
from tactician_store.predict.prediction import Predictor
from tactician_store.records import Goal
from tactician_store.search.bias import USUAL, Bias

_PLAIN_PREDICTIONS = 100
_ALIKE = 2
_GENERAL = [AT[f"kind induct_{kind}"] for kind in ("general", "fact_general", "fact_remembering")]
_CLOSING = [AT[name] for name in ("verb auto", "verb decide", "must close")]
_OVERHEAD = 1.2  # milliseconds for each tactic that is tried, counting the goals that it leaves
_LONGEST = 6.0  # the logarithm of milliseconds


@dataclass(frozen=True)
class RankedTactics:
    """Tactics, in the order in which to try them."""

    texts: list[str]
    steps: Sequence[Sequence[int]]
    urgency: list[float]  # the cost of the chance of a proof for each millisecond spent
    bias: Bias = USUAL
    model: Model | None = None
    inputs: Array | None = None
    hinted: Array | None = None
    alike: Sequence[tuple[float, int]] = ()  # the stored steps most like the goal, and how much
    favoured: Sequence[str] = ()
    hardness: float = 0.0  # what the goal adds to the cost of all work on it

    @classmethod
    def of(
        cls, predictor: Predictor, goal: Goal, context: Context, bias: Bias = USUAL
    ) -> "RankedTactics":
        if not isinstance(predictor, Learned):
            ranked = predictor.predict(goal, _PLAIN_PREDICTIONS, context)
            urgency = np.log(3 + 3 * np.arange(len(ranked))).tolist()
            return cls([p.tactic for p in ranked], [p.steps for p in ranked], urgency)
        found, model = predictor.candidates(goal, context), predictor.model
        if hardness := bias.hardness:
            hardness *= float(surprise(model.easy(of_goal(found.inputs)))[0])
        costs = bias.temper * surprise(found.favouring_hints(model.useful(found.inputs)))
        costs += np.log(_OVERHEAD + np.exp(np.minimum(model.time(found.inputs), _LONGEST)))
        if bias.procedures:
            costs += bias.procedures * np.array([text in PROCEDURES for text in found.texts])
        costs += bias.closing * found.inputs[:, _CLOSING].max(axis=1)
        costs += bias.general * found.inputs[:, _GENERAL].max(axis=1)
        order = np.argsort(costs).tolist()
        return cls(
            [found.texts[i] for i in order],
            [found.steps.get(i, ()) for i in order],
            (costs[order] + hardness).tolist(),
            bias,
            model,
            found.inputs[order].astype(np.float16),
            found.hinted[order],
            found.pool.most_alike(_ALIKE) if found.pool else (),
            found.favoured,
            hardness,
        )

    def costs(self, node: GoalGroup, positions: list[int], trials: Sequence[Trial]) -> list[float]:
        """For tactics that ran and left goals, the cost of going on from there."""
        if self.model is None or self.inputs is None or self.hinted is None:
            return [
                self.urgency[i] - 1 + 0.2 * t.made for i, t in zip(positions, trials, strict=True)
            ]
        seen = np.array([effects(node, trial) for trial in trials], np.float32)
        said = self.model.after(np.hstack([self.inputs[positions], seen]))
        own = self.bias.temper * surprise(said + HINT_BONUS * self.hinted[positions])
        own += self.bias.general / 2 * self.inputs[positions][:, _GENERAL].max(axis=1)
        return list(np.maximum(own + self.hardness, 0).tolist())
