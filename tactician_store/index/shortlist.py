"""The steps of a large corpus that are most like a goal, at a cost that hardly grows with it.

Inverted indexes name some likely steps. Only those are compared with the goal in full.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tactician_store.index.arrays import Array, distinct, places, shed
from tactician_store.index.corpus import Corpus, SegmentRows
from tactician_store.index.matrix import features_of
from tactician_store.index.postings import Postings, features_in, terms_of
from tactician_store.index.segment import Segment
from tactician_store.records import PATHS, Goal

HYPOTHESES_WEIGHT = 0.4  # of their likeness, beside that of the goals
LENGTH = 600
_NEWEST = 3  # hypotheses that stand for all
_BUDGETS = (48_000, 16_000)  # entries of the indexes that are read for a goal, and its hypotheses
# Features are counted by their top bits, so that segments' counts add up without a vocabulary.
_SHIFT = 12
_BUCKETS = 1 << (32 - _SHIFT)


class Alike(NamedTuple):
    """Steps in order, and the weighted Jaccard similarities of their goals and hypotheses."""

    steps: Array
    of_goal: Array
    of_hypotheses: Array


class Shortlist:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._sides = _Side(corpus, 0), _Side(corpus, _NEWEST)

    def alike(self, goal: Goal, also: Sequence[int] = ()) -> Alike:
        """Some live steps, and those in `also`."""
        shed()
        queries = (
            features_of([goal.conclusion], PATHS),
            features_of(goal.hypotheses[-_NEWEST:], PATHS),
        )
        steps = np.union1d(self._likely(queries), np.array(also, np.int64))
        of_goal, of_hypotheses = (
            side.similarities(steps, query)
            for side, query in zip(self._sides, queries, strict=True)
        )
        return Alike(steps, of_goal, of_hypotheses)

    def _likely(self, queries: Sequence[Array]) -> Array:
        if len(self._corpus) <= LENGTH:
            return np.flatnonzero(self._corpus.live)
        found = [
            side.estimates(query, budget)
            for side, query, budget in zip(self._sides, queries, _BUDGETS, strict=True)
        ]
        steps, at = np.unique(np.concatenate([found[0][0], found[1][0]]), return_inverse=True)
        scores = np.bincount(at, np.concatenate([found[0][1], HYPOTHESES_WEIGHT * found[1][1]]))
        if len(steps) > LENGTH:
            steps = steps[np.argpartition(scores, -LENGTH)[-LENGTH:]]
        return np.asarray(steps)


class _Side:
    """The goals of a corpus, or its newest hypotheses."""

    def __init__(self, corpus: Corpus, newest: int) -> None:
        self._corpus, self._newest = corpus, newest
        self._postings = [Postings(part.segment, newest) for part in corpus.parts]
        self._counts, self._total = np.zeros(_BUCKETS, np.float32), np.float32(2)
        for part in corpus.parts:
            counts, steps = _live_counts(part, newest)
            self._counts += counts
            self._total += np.float32(steps)

    def estimates(self, features: Array, budget: int) -> tuple[Array, Array]:
        """Live steps, each as often as it shares a feature, and what that adds to its likeness."""
        corpus, weights, steps, shares = self._corpus, self._weights(features), [], []
        for part, offset, postings in zip(
            corpus.parts, corpus.offsets, self._postings, strict=False
        ):
            # Rows out of scope take up room in the lists. A small segment is read generously.
            room = max(budget * len(part.segment) // len(corpus), budget // 32)
            rows, shared = postings.read(features, weights, room)
            if part.live is not None:
                rows, shared = rows[live := part.live[rows]], shared[live]
            steps.append(rows.astype(np.int64) + offset)
            shares.append(shared / (postings.sizes[rows] + len(features)))
        return np.concatenate(steps), np.concatenate(shares)

    def similarities(self, steps: Array, features: Array) -> Array:
        corpus, pairs = self._corpus, [np.zeros(0, np.int64)]
        bounds = steps.searchsorted(corpus.offsets).tolist()
        for part, offset, first, stop in zip(
            corpus.parts, corpus.offsets, bounds, bounds[1:], strict=False
        ):
            owners, terms = terms_of(part.segment, steps[first:stop] - offset, self._newest)
            lengths, theirs = features_in(part.segment, terms)
            pairs.append(np.repeat((first + owners) << 32, lengths) | theirs)
        keys = np.concatenate(pairs)
        if self._newest:
            keys = distinct(np.sort(keys))
        owners, theirs = keys >> 32, keys.astype(np.uint32)
        weights, wanted = self._weights(theirs), np.zeros(_BUCKETS, bool)
        wanted[features >> _SHIFT] = True
        both = np.flatnonzero(wanted[theirs >> _SHIFT])
        both = both[places(features, theirs[both])[1]]
        shared = np.bincount(owners[both], weights[both], len(steps))
        union = np.bincount(owners, weights, len(steps)) + self._weights(features).sum() - shared
        return np.asarray(shared / np.maximum(union, 1e-9), np.float32)

    def _weights(self, features: Array) -> Array:
        counts = np.maximum(self._counts[features >> _SHIFT], 1)
        return np.asarray(np.log(np.maximum(self._total / counts, 1.01)))


def _live_counts(part: SegmentRows, newest: int) -> tuple[Array, int]:
    """Of the features, and the steps, of the files that have no hidden step.

    So hiding one more lemma of a file changes nothing, and nothing is counted again.
    """
    segment, starts = part.segment, part.segment.starts("file")
    whole = np.ones(len(segment.versions), bool)
    if part.live is not None:
        whole = np.diff(np.flatnonzero(~part.live).searchsorted(starts)) == 0

    def count() -> tuple[Array, int]:
        live = np.repeat(whole, np.diff(starts))
        everything = segment.derived(
            f"{PATHS}-counts-{newest}",
            lambda: {"counts": _counts(segment, np.arange(len(segment)), newest)},
        )["counts"]
        if (steps := int(np.count_nonzero(live))) == len(live):
            return everything, steps
        if 2 * steps < len(live):
            return _counts(segment, np.flatnonzero(live), newest), steps
        return everything - _counts(segment, np.flatnonzero(~live), newest), steps

    return segment.remembered(f"counts-{newest}-{np.packbits(whole).tobytes().hex()}", count)


def _counts(segment: Segment, rows: Array, newest: int) -> Array:
    terms, uses = np.unique(terms_of(segment, rows, newest)[1], return_counts=True)
    counts = np.zeros(_BUCKETS, np.float32)
    for first in range(0, len(terms), 50_000):
        lengths, features = features_in(segment, terms[first : first + 50_000])
        times = np.repeat(uses[first : first + 50_000], lengths)
        counts += np.bincount(features >> _SHIFT, times, _BUCKETS)
    return counts
