"""Training examples as arrays, which can be saved, sent and joined."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from tactician_store.index.arrays import Array, Arrays
from tactician_store.predict.learned.inputs import AFTER, inputs_of_network
from tactician_store.predict.learned.model import Model

NETWORKS = Model._fields
COUNTS = ("lemmas", "goals", "dead ends")
_ONE_IN = 10  # lemmas is for validation


class Lesson(NamedTuple):
    """What one network is fitted to. Its inputs are a sparse matrix."""

    inputs: Any
    targets: Array
    weights: Array

    def rows(self, chosen: Array) -> "Lesson":
        return Lesson(self.inputs[chosen], self.targets[chosen], self.weights[chosen])


@dataclass
class Sheet:
    """Rows of inputs, with a target and a weight for each network. A weight of 0 says nothing."""

    inputs: Array
    targets: Array = field(init=False)
    weights: Array = field(init=False)

    def __post_init__(self) -> None:
        self.inputs = np.pad(
            self.inputs.astype(np.float32), ((0, 0), (0, len(AFTER) - self.inputs.shape[1]))
        )
        self.targets, self.weights = np.zeros((2, len(self.inputs), len(NETWORKS)), np.float32)

    def teach(self, network: str, rows: Any, target: Any, weight: Any = 1.0) -> None:
        column = NETWORKS.index(network)
        self.targets[rows, column], self.weights[rows, column] = target, weight


def packed(sheets: Sequence[Sheet], lemma: int, goals: int, dead_ends: int) -> Arrays:
    """The examples of one lemma, which is given as a hash."""
    sheets = [Sheet(np.zeros((0, 0), np.float32)), *sheets]
    kept = [sheet.weights.any(axis=1) for sheet in sheets]

    def column(name: str) -> Array:
        return np.concatenate([getattr(s, name)[k] for s, k in zip(sheets, kept, strict=True)])

    inputs = sparse.csr_array(column("inputs"))
    return {
        "values": inputs.data.astype(np.float16),
        "columns": inputs.indices.astype(np.uint16),
        "lengths": np.diff(inputs.indptr).astype(np.uint16),
        "targets": column("targets").astype(np.float16),
        "weights": column("weights").astype(np.float16),
        "validates": np.full(inputs.shape[0], lemma % _ONE_IN == 0),
        "counts": np.array([[1, goals, dead_ends]], np.int64),
    }


def joined(all_examples: Sequence[Arrays]) -> Arrays:
    parts = all_examples or [packed([], 0, 0, 0) | {"counts": np.zeros((0, len(COUNTS)), np.int64)}]
    return {name: np.concatenate([each[name] for each in parts]) for name in parts[0]}


def counts(examples: Arrays) -> dict[str, int]:
    return dict(zip(COUNTS, examples["counts"].sum(axis=0).tolist(), strict=True))


def lessons(examples: Arrays, network: str) -> tuple[Lesson, Lesson]:
    """For fitting a network, and for validating it."""
    column, lengths = NETWORKS.index(network), examples["lengths"].astype(np.int64)
    weights = examples["weights"][:, column].astype(np.float32)

    def lesson(chosen: Array) -> Lesson:
        cells, starts = np.repeat(chosen, lengths), np.append(0, np.cumsum(lengths[chosen]))
        values, columns = examples["values"][cells].astype(np.float32), examples["columns"][cells]
        inputs = sparse.csr_array((values, columns, starts), (len(starts) - 1, len(AFTER)))
        targets = examples["targets"][chosen, column].astype(np.float32)
        return Lesson(inputs[:, : len(inputs_of_network(network))], targets, weights[chosen])

    taught, validates = weights > 0, examples["validates"]
    return lesson(taught & ~validates), lesson(taught & validates)
