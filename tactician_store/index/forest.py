"""An LSH Forest over datasketch's MinHash signatures, held in sorted arrays.

datasketch's own `MinHashLSHForest` keeps Python objects, which only pickle can save, and searches
them in Python. `benchmarks/index.py` measures it beside this one.
"""

import numpy as np

from tactician_store.index.arrays import Array, Arrays, distinct
from tactician_store.index.segment import Segment
from tactician_store.records import SIGNATURES

TREES = 64
_DEPTH = 7

# A key is a tree's number, then one byte of each hash on the path down that tree. So sorting keys
# lays all the trees out in a row, each with its longest common prefixes side by side.
_HASHES = np.array(
    [
        [(2 * tree + level * (2 * level + 9)) % SIGNATURES.length for level in range(_DEPTH)]
        for tree in range(TREES)
    ]
)


def _keys(signatures: Array, trees: Array) -> Array:
    """Keys by step and tree."""
    digits = np.empty((len(signatures), len(trees), 1 + _DEPTH), np.uint8)
    digits[:, :, 0] = trees
    digits[:, :, 1:] = signatures[:, _HASHES[trees]]
    return digits.view(">u8")[:, :, 0].astype(np.uint64)


class Forest:
    """The forest of one segment."""

    def __init__(self, segment: Segment) -> None:
        grown = segment.derived("forest", lambda: _grow(segment.columns["signature"]))
        self._keys, self._rows, self._size = grown["keys"], grown["rows"], len(segment)
        self._trees = np.arange(TREES)

    def near(self, signature: Array, width: int) -> Array:
        """The rows of the `width` leaves around a signature's place in each tree, unranked."""
        if width * TREES >= self._size:
            return np.arange(self._size)
        keys = _keys(signature.astype(np.uint8)[None], self._trees)[0]
        tree_starts = self._trees * self._size
        first = self._keys.searchsorted(keys) - width // 2
        first = np.minimum(np.maximum(first, tree_starts), tree_starts + self._size - width)
        return distinct(np.sort(self._rows[(first[:, None] + np.arange(width)).ravel()]))


def _grow(signatures: Array) -> Arrays:
    keys = np.empty((TREES, len(signatures)), np.uint64)
    rows = np.empty(keys.shape, np.int32)
    for tree in range(TREES):
        unsorted = _keys(signatures, np.array([tree]))[:, 0]
        rows[tree] = np.argsort(unsorted)
        keys[tree] = unsorted[rows[tree]]
    return {"keys": keys.ravel(), "rows": rows.ravel()}
