"""What the networks read, besides the table of a goal's candidates."""

from collections.abc import Sequence
from math import log, log1p

import numpy as np

from tactician_store.candidates.table import COLUMNS
from tactician_store.coq.link import Trial
from tactician_store.coq.protocol import GoalGroup
from tactician_store.index.arrays import Array

# What a tactic did to a goal.
EFFECTS = (
    *("goals", "growth", "largest", "smallest", "more hypotheses", "evars", "new evars"),
    *("size before", "time", "moves", "same conclusions", "trivial goals", "other goals"),
    *("doubtful goals", "doubtful before", "gap", "gap change", "support", "support change"),
)
BEFORE = COLUMNS
AFTER = (*COLUMNS, *EFFECTS)


def inputs_of_network(name: str) -> Sequence[str]:
    return AFTER if name in ("after", "taken") else BEFORE


def effects(node: GoalGroup, trial: Trial) -> Sequence[float]:
    """In the order of EFFECTS, for a trial that left goals."""
    left = trial.nodes
    real = [each for each in left if not each.is_trivial] or left
    sizes, has_evar = [each.size for each in real], any(each.has_evar for each in left)
    more_hypotheses = max(each.hypotheses for each in left) - node.hypotheses
    gap, support = log1p(max(each.gap for each in real)), min(each.support for each in real)
    trivial = sum(each.is_trivial for each in left)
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
        log1p(len(trial.moves)) / 2,
        sum(each.aim == node.aim for each in left) / len(left),
        log1p(trivial),
        log1p(len(left) - trivial),
        log1p(sum(each.is_doubtful for each in real)),
        node.is_doubtful,
        gap / 2,
        gap - log1p(node.gap),
        support / 100,
        (support - node.support) / 50,
    )


def of_goal(inputs: Array) -> Array:
    """One row for a goal: the most that any of its candidates has in each column."""
    return np.asarray(inputs.max(axis=0, initial=0, keepdims=True))
