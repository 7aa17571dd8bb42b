"""The published baselines, which ignore what a goal says."""

import zlib

import numpy as np

from tactician_store.index.arrays import Array
from tactician_store.predict.exact import Exact


class Reverse(Exact):
    """Most recently recorded first."""

    def scores(self, features: Array) -> Array:
        return np.asarray(np.cumsum(self.corpus.live) / len(self.corpus))


class Random(Exact):
    """Steps in a random order, seeded by the goal so that a run can be repeated."""

    def scores(self, features: Array) -> Array:
        seed = zlib.crc32(features.tobytes()), len(self.corpus)
        return np.random.default_rng(seed).random(len(self.corpus.live))
