"""The trained networks. `benchmarks/train.py` makes `weights.json`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from math import log, log1p

import numpy as np
import orjson

from tactician_store.candidates.table import COLUMNS
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Trial
from tactician_store.index.arrays import Array

# What the first network says of a candidate, as log odds: that it leads to a proof, that the
# author wrote it, that it runs at all, and that it takes over SLOW_SECONDS.
USEFUL, AUTHORS, WORKS, SLOW = range(4)
SLOW_SECONDS = 0.01
# The second also sees what the tactic did, and says whether it leads to a proof.
EFFECTS = (
    "goals",
    "growth",
    "largest",
    "smallest",
    "hypotheses",
    "evars",
    "new evars",
    "size",
    "time",
)


@dataclass(frozen=True)
class Network:
    """One hidden layer of rectified units."""

    hidden: Array
    hidden_bias: Array
    output: Array
    output_bias: Array

    def __call__(self, inputs: Array) -> Array:
        units = np.maximum(inputs @ self.hidden + self.hidden_bias, 0)
        return np.asarray(units @ self.output + self.output_bias)


@cache
def networks() -> tuple[Network, Network]:
    """The one for before a tactic runs, and the one for after."""
    stored = orjson.loads(resources.files(__package__).joinpath("weights.json").read_bytes())
    if stored["inputs"] != [*COLUMNS, *EFFECTS]:
        raise ValueError("the inputs have changed: run benchmarks/train.py")
    before, after = (
        Network(*(np.array(array, np.float32) for array in stored[name]))
        for name in ("before", "after")
    )
    return before, after


def surprise(log_odds: Array) -> Array:
    """Minus the logarithm of a probability."""
    return np.asarray(np.logaddexp(0, -log_odds))


def effects(node: GoalGroup, trial: Trial) -> Sequence[float]:
    """In the order of EFFECTS, for a trial that left goals."""
    sizes = [left.size for left in trial.nodes]
    has_evar = any(left.has_evar for left in trial.nodes)
    more_hypotheses = max(left.hypotheses for left in trial.nodes) - node.hypotheses
    return (
        log(max(trial.made, 0.5)),
        log(sum(sizes) / node.size),
        log(max(sizes) / node.size),
        log1p(min(sizes)) / 2,
        max(-3, min(more_hypotheses, 6)) / 2,
        has_evar,
        has_evar and not node.has_evar,
        log(node.size) / 2,
        log1p(min(trial.seconds, 0.05) * 1000) / 2,
    )
