"""A tactic that is worth showing."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from tactician_store.coq.protocol import GoalGroup
from tactician_store.predict.prediction import Prediction
from tactician_store.records import Goal
from tactician_store.results import Subgoal


class Basis(NamedTuple):
    """The goal for which a tactic was predicted: the user's own, or that after `intros`."""

    goal: Goal
    node: GoalGroup
    chance: float = 1.0  # that an author would get there


@dataclass(frozen=True)
class Offer:
    """A prediction, with what becomes the fields of the same names in a `Suggestion`."""

    prediction: Prediction
    goals: tuple[Subgoal, ...] | None = None
    imports: tuple[str, ...] = ()
    origin: str = "similar"
    proof: str | None = None
    basis: Basis | None = None  # None for the published predictors, and for a found proof

    @property
    def tactic(self) -> str:
        return self.prediction.tactic

    @property
    def score(self) -> float:
        return self.prediction.score

    def written(self, tactic: str) -> Self:
        return replace(self, prediction=self.prediction._replace(tactic=tactic))

    def scored(self, score: float) -> Self:
        return replace(self, prediction=self.prediction._replace(score=score))
