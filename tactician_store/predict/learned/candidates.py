"""The candidates for one goal, and what the model and their sources say of each."""

from dataclasses import dataclass, replace

import numpy as np

from tactician_store.index.arrays import Array
from tactician_store.memory.nearness import Pool
from tactician_store.predict.learned.model import Model

_HINT_BONUS = 2.0  # log odds


@dataclass(frozen=True)
class Candidates:
    """The arrays have an entry for each text."""

    texts: list[str]
    steps: dict[int, list[int]]  # by position, for those that the memory gave
    inputs: Array
    model: Model
    pool: Pool | None
    hinted: Array  # whether it names a lemma that the user named
    favoured: list[str]  # the last names that the tactics of like goals use most
    priors: Array  # the log odds that a source without training gives it, or else minus infinity
    is_untrained: Array  # whether only such sources gave it, so that the model cannot judge it

    def in_order(self, order: list[int]) -> "Candidates":
        """The same in another order, and less what a search need not keep for each goal."""
        return replace(
            self,
            texts=[],
            steps={},
            inputs=self.inputs[order].astype(np.float16),
            pool=None,
            hinted=self.hinted[order],
            priors=self.priors[order],
            is_untrained=self.is_untrained[order],
        )

    def log_odds(self, said: Array) -> Array:
        """Those of all the candidates, given what one of the model's networks has said.

        The user knows what the network cannot see, so a hint has at least even odds.
        """
        odds = np.where(self.is_untrained, self.priors, np.maximum(said, self.priors))
        return np.where(self.hinted, np.maximum(odds + _HINT_BONUS, 0), odds)

    def log_odds_after(self, said: Array, positions: list[int]) -> Array:
        """Those of some candidates that have run, given what the model says of their effects."""
        return np.asarray(
            np.maximum(said, self.priors[positions]) + _HINT_BONUS * self.hinted[positions]
        )
