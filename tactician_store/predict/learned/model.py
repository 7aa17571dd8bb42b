"""A trained model: six small networks. `tactician-store train` makes one.

A model names the inputs that it was trained on. It still works when a later release adds or drops
some: a new one then counts for nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any, NamedTuple, Self

import numpy as np
import orjson

from tactician_store.errors import TacticianStoreError
from tactician_store.index.arrays import Array
from tactician_store.predict.learned.inputs import AFTER, inputs_of_network
from tactician_store.records import MODEL_FORMAT

LARGEST = 16 * 2**20  # bytes; the shipped one has under 1 MiB
_DECIMALS = 3
_OPTIONAL = {"taken"}  # which an older model lacks, and takes from the shipped one


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of rectified units, each as weights and biases, and one output."""

    layers: Sequence[tuple[Array, Array]]

    def __call__(self, inputs: Array) -> Array:
        for weights, biases in self.layers[:-1]:
            inputs = np.maximum(inputs @ weights + biases, 0)
        return np.asarray(inputs @ self.layers[-1][0] + self.layers[-1][1])[:, 0]


class Model(NamedTuple):
    """Each network gives log odds, except `time`."""

    useful: Network  # that a candidate leads to a proof
    time: Network  # the logarithm of the milliseconds that it takes
    authors: Network  # that an author would write it
    after: Network  # that it leads to a proof, given what it did
    easy: Network  # that a goal gets solved
    taken: Network  # that an author would do to the goal what it did

    def encoded(self) -> bytes:
        networks = {
            name: [
                [array.astype(float).round(_DECIMALS).tolist() for array in layer]
                for layer in network.layers
            ]
            for name, network in self._asdict().items()
        }
        return orjson.dumps({"format": MODEL_FORMAT, "inputs": AFTER, "networks": networks}) + b"\n"

    @classmethod
    def decoded(cls, content: bytes) -> Self:
        try:
            if len(content) > LARGEST:
                raise ValueError(f"it is over the limit of {LARGEST >> 20} MiB")
            stored = orjson.loads(content)
            if stored["format"] != MODEL_FORMAT:
                raise ValueError(
                    f"its format is {stored['format']!r}, and this one reads {MODEL_FORMAT}"
                )
            places = {name: at for at, name in enumerate(stored["inputs"])}
            networks = {
                name: _network(stored["networks"][name], places, inputs_of_network(name))
                for name in cls._fields
                if name in stored["networks"] or name not in _OPTIONAL
            }
            return cls(
                **{name: getattr(shipped(), name) for name in _OPTIONAL - networks.keys()}
                | networks
            )
        except (ValueError, TypeError, LookupError) as error:
            raise TacticianStoreError(f"the model cannot be read: {error}.") from None


def _network(stored: Any, places: Mapping[str, int], inputs: Sequence[str]) -> Network:
    with np.errstate(over="ignore"):
        layers = [(np.array(w, np.float32), np.array(b, np.float32)) for w, b in stored]
    width = len(layers[0][0])
    for weights, biases in layers:
        if biases.ndim != 1 or weights.shape != (width, len(biases)):
            raise ValueError("its layers do not fit together")
        if not np.isfinite(weights.sum() + biases.sum()):
            raise ValueError("a weight is not a number")
        width = len(biases)
    if width != 1:
        raise ValueError("a network has not one output")
    first, biases = layers[0]
    padded = np.vstack([first, np.zeros_like(biases)])
    rows = [min(places.get(name, len(first)), len(first)) for name in inputs]
    return Network([(padded[rows], biases), *layers[1:]])


@cache
def shipped() -> Model:
    return Model.decoded(resources.files(__package__).joinpath("weights.json").read_bytes())


def surprise(log_odds: Array) -> Array:
    """Minus the logarithm of a probability."""
    return np.asarray(np.logaddexp(0, -log_odds))
