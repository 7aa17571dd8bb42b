"""Which steps of a segment have a feature: an inverted index that is read only in part."""

import numpy as np

from tactician_store.index.arrays import Array, Arrays, distinct, places, spans
from tactician_store.index.segment import Segment
from tactician_store.records import PATHS

_CHUNK = 20_000  # steps whose features are unpacked at once
_LISTS = 8  # the least number of lists that a budget is spread over


def terms_of(segment: Segment, rows: Array, newest: int) -> tuple[Array, Array]:
    """The `newest` hypotheses of some rows, or with 0 their goals: positions in `rows`, terms."""
    if not newest:
        return np.arange(len(rows)), segment.columns["goal"][rows]
    lengths = np.minimum(segment.columns["hypotheses.lengths"][rows], newest)
    at = spans(segment.starts("hypotheses")[rows + 1] - lengths, lengths)
    return np.repeat(np.arange(len(rows)), lengths), segment.columns["hypotheses"][at]


def features_in(segment: Segment, terms: Array) -> tuple[Array, Array]:
    """How many features each term has, and all of them in a row."""
    lengths = segment.columns[f"{PATHS}.lengths"][terms]
    return lengths, segment.columns[PATHS][spans(segment.starts(PATHS)[terms], lengths)]


class Postings:
    """Each list has the steps with the fewest features first: a shared one says most of those."""

    def __init__(self, segment: Segment, newest: int) -> None:
        lists = segment.derived(f"{PATHS}-postings-{newest}", lambda: _invert(segment, newest))
        self._vocabulary, self._starts = lists["vocabulary"], lists["starts"]
        self._rows, self.sizes = lists["rows"], lists["sizes"]

    def read(self, features: Array, weights: Array, budget: int) -> tuple[Array, Array]:
        """Up to `budget` rows, from the shortest lists, each with its feature's weight."""
        columns, known = places(self._vocabulary, features)
        starts = self._starts[columns]
        lengths = self._starts[columns + 1] - starts
        order = np.argsort(lengths, kind="stable")
        lengths = np.minimum(lengths[order], 1 + budget // _LISTS)
        lengths *= np.cumsum(lengths) <= budget
        return self._rows[spans(starts[order], lengths)], np.repeat(weights[known][order], lengths)


def _invert(segment: Segment, newest: int) -> Arrays:
    owners, terms = terms_of(segment, np.arange(len(segment)), newest)
    sizes = np.bincount(owners, segment.columns[f"{PATHS}.lengths"][terms], len(segment))
    order = np.argsort(sizes, kind="stable").astype(np.int32)
    # Sorting pairs of a feature and a rank, as one number each, lays the lists out.
    pairs, filled = np.empty((int(sizes.sum()), 2), "<u4"), 0
    for first in range(0, len(segment), _CHUNK):
        owners, terms = terms_of(segment, order[first : first + _CHUNK], newest)
        lengths, features = features_in(segment, terms)
        pairs[filled : filled + len(features), 0] = np.repeat(first + owners, lengths)
        pairs[filled : filled + len(features), 1] = features
        filled += len(features)
    keys = pairs.view("<u8").ravel()
    keys.sort()
    ranks, features = distinct(keys).view("<u4").reshape(-1, 2).T
    del pairs, keys
    vocabulary = distinct(features)
    starts = np.append(features.searchsorted(vocabulary), len(features))
    return {
        "vocabulary": vocabulary,
        "starts": starts.astype(np.int32 if len(features) < 2**31 else np.int64),
        "rows": order[ranks],
        "sizes": sizes.astype(np.float32),
    }
