"""A tactic that is worth showing."""

from dataclasses import dataclass, replace
from typing import Self

from tactician_store.predict.prediction import Prediction
from tactician_store.results import Subgoal


@dataclass(frozen=True)
class Offer:
    prediction: Prediction
    goals: tuple[Subgoal, ...] | None = None
    imports: tuple[str, ...] = ()

    def written(self, tactic: str) -> Self:
        return replace(self, prediction=self.prediction._replace(tactic=tactic))
