"""What guided search may try on a goal, and what each try costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tactician_store.candidates.context import Context
from tactician_store.candidates.table import AT
from tactician_store.coq.link import Trial
from tactician_store.coq.procedures import PROCEDURES
from tactician_store.coq.protocol import GoalGroup
from tactician_store.predict.learned.candidates import Candidates
from tactician_store.predict.learned.inputs import effects, of_goal
from tactician_store.predict.learned.model import surprise
from tactician_store.predict.prediction import Predictor
from tactician_store.records import Goal
from tactician_store.search.bias import USUAL, Bias

_PLAIN_PREDICTIONS = 100
_ALIKE = 12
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
    candidates: Candidates | None = None  # in this same order, if a model has ranked them
    alike: Sequence[tuple[float, int]] = ()  # the stored steps most like the goal, and how much
    favoured: Sequence[str] = ()
    hardness: float = 0.0  # what the goal adds to the cost of all work on it

    @classmethod
    def of(
        cls, predictor: Predictor, goal: Goal, context: Context, bias: Bias = USUAL
    ) -> "RankedTactics":
        if (found := predictor.candidates(goal, context)) is None:
            ranked = predictor.predict(goal, _PLAIN_PREDICTIONS, context)
            urgency = np.log(3 + 3 * np.arange(len(ranked))).tolist()
            return cls([p.tactic for p in ranked], [p.steps for p in ranked], urgency)
        model = found.model
        if hardness := bias.hardness:
            hardness *= float(surprise(model.easy(of_goal(found.inputs)))[0])
        costs = bias.temper * surprise(found.log_odds(model.useful(found.inputs)))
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
            found.in_order(order),
            found.pool.most_alike(_ALIKE) if found.pool else (),
            found.favoured,
            hardness,
        )

    def costs(self, node: GoalGroup, positions: list[int], trials: Sequence[Trial]) -> list[float]:
        """The cost of going on from each of some tactics that ran and left goals."""
        if (found := self.candidates) is None:
            return [
                self.urgency[i] - 1 + 0.2 * t.made for i, t in zip(positions, trials, strict=True)
            ]
        seen = np.array([effects(node, trial) for trial in trials], np.float32)
        said = found.model.after(np.hstack([found.inputs[positions], seen]))
        own = self.bias.temper * surprise(found.log_odds_after(said, positions))
        own += self.bias.general / 2 * found.inputs[positions][:, _GENERAL].max(axis=1)
        return list(np.maximum(own + self.hardness, 0).tolist())
