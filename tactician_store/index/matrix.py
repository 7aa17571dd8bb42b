"""A segment's feature sets as a sparse matrix, for exact similarity."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal

import numpy as np

from tactician_store.index.arrays import Array, Arrays, distinct, places
from tactician_store.index.segment import Segment
from tactician_store.records import SCHEMES, Term

Side = Literal["state", "goal", "hypotheses"]


def features_of(terms: Iterable[Term], scheme: str) -> Array:
    """The union of some terms' feature sets, sorted."""
    position = SCHEMES.index(scheme)
    features = np.sort(np.frombuffer(b"".join(term.features[position] for term in terms), "<u4"))
    return distinct(features)


class Matrix:
    """Steps by features: 1 where the step's goal, its hypotheses, or either has the feature."""

    def __init__(self, segment: Segment, scheme: str, side: Side) -> None:
        self._segment, self._name = segment, f"{scheme}-{side}"
        self._columns = segment.derived(self._name, lambda: _columns(segment, scheme, side))
        self.vocabulary = self._columns["vocabulary"]
        self._shape = (len(segment), len(self.vocabulary))

    @classmethod
    def of(cls, segment: Segment, scheme: str, side: Side) -> "Matrix":
        return segment.remembered(f"{scheme}-{side}", lambda: cls(segment, scheme, side))

    @cached_property
    def sizes(self) -> Array:
        """How many features each step has."""
        return np.asarray(self.by_column @ np.ones(self._shape[1], np.float32))

    @cached_property
    def by_row(self) -> Any:
        def transpose() -> Arrays:
            rows = _sparse().csc_array(_with_ones(self._columns, np.int8), self._shape).tocsr()
            return {"indices": rows.indices, "starts": rows.indptr}

        rows = self._segment.derived(f"{self._name}-rows", transpose)
        return _sparse().csr_array(_with_ones(rows, np.int8), self._shape)

    @cached_property
    def by_column(self) -> Any:
        return _sparse().csc_array(_with_ones(self._columns, np.float32), self._shape)

    def overlap(self, features: Array, weights: Array) -> Array:
        """For every step, the weight of those features that it has."""
        columns, known = places(self.vocabulary, features)
        return np.asarray(self.by_column[:, columns] @ weights[known])

    def overlap_of(self, rows: Array, features: Array) -> Array:
        """How many of the features each of a few steps has."""
        wanted = np.zeros(self._shape[1], np.int8)
        wanted[places(self.vocabulary, features)[0]] = 1
        chosen = self.by_row[rows]
        # No state is without features, so no run is empty.
        shared: Array = np.add.reduceat(
            wanted.take(chosen.indices), chosen.indptr[:-1], dtype=np.int32
        )
        return shared

    def frequencies(self, live: Array | None) -> Array:
        """For each feature, how many live steps have it."""
        if live is None:
            return np.asarray(np.diff(self.by_column.indptr), np.float32)
        return np.asarray(self.by_column.T @ live.astype(np.float32))


def _sparse() -> Any:
    from scipy import sparse  # slow to import, and distant steps need no matrix

    return sparse


def _with_ones(stored: Arrays, dtype: type) -> tuple[Array, Array, Array]:
    return np.ones(len(stored["indices"]), dtype), stored["indices"], stored["starts"]


def _columns(segment: Segment, scheme: str, side: Side) -> Arrays:
    def incidence(indices: Array, starts: Array, width: int) -> Any:
        kind = np.int32 if len(indices) < 2**31 else np.int64
        content = np.ones(len(indices), bool), indices.astype(kind), starts.astype(kind)
        return _sparse().csr_array(content, (len(starts) - 1, width))

    def by_feature() -> Arrays:
        """Sorting pairs of a feature and a term, as one number each, lays the lists out."""
        pairs = np.empty((len(segment.columns[scheme]), 2), "<u4")
        pairs[:, 0] = np.repeat(np.arange(count, dtype="<u4"), segment.columns[f"{scheme}.lengths"])
        pairs[:, 1] = segment.columns[scheme]
        pairs.view("<u8").ravel().sort()
        terms, features = map(np.ascontiguousarray, pairs.T)
        vocabulary = distinct(features)
        starts = np.append(features.searchsorted(vocabulary), len(features))
        return {"vocabulary": vocabulary, "terms": terms, "starts": starts}

    count = len(segment.columns["term_id"])
    lists = segment.remembered(f"{scheme}-by-feature", by_feature)
    goals = incidence(segment.columns["goal"], np.arange(len(segment) + 1), count)
    hypotheses = incidence(segment.columns["hypotheses"], segment.starts("hypotheses"), count)
    steps = {"goal": goals, "hypotheses": hypotheses}.get(side)
    by_term = (goals + hypotheses if steps is None else steps).T.tocsr()
    columns = incidence(lists["terms"], lists["starts"], count) @ by_term
    return {"vocabulary": lists["vocabulary"], "indices": columns.indices, "starts": columns.indptr}
