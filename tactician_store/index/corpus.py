"""The steps that a query may learn from."""

from bisect import bisect_right
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tactician_store.index.arrays import Array, starts_of
from tactician_store.index.segment import Segment


@dataclass(frozen=True, eq=False)
class SegmentRows:
    """Some rows of a segment."""

    segment: Segment
    live: Array | None = None  # None if all are
    distant: bool = False  # from files that the query's own does not require

    @cached_property
    def size(self) -> int:
        return len(self.segment) if self.live is None else int(np.count_nonzero(self.live))

    @property
    def mask(self) -> Array:
        return np.ones(len(self.segment), bool) if self.live is None else self.live

    def within(self, start: int, stop: int) -> "SegmentRows":
        mask = np.zeros(len(self.segment), bool)
        mask[start:stop] = self.mask[start:stop]
        return replace(self, live=mask)

    def of_files(self, versions: Collection[str]) -> "SegmentRows":
        kept = np.array([version in versions for version in self.segment.versions])
        if kept.all():
            return self
        return replace(self, live=self.mask & np.repeat(kept, self.segment.columns["file.lengths"]))


class Corpus:
    """Parts, distant and old ones first. A step's number counts all earlier rows, live or not."""

    def __init__(self, parts: Iterable[SegmentRows]) -> None:
        self.parts = [part for part in parts if part.size]
        self.offsets: list[int] = starts_of([len(part.segment) for part in self.parts]).tolist()

    def __len__(self) -> int:
        return sum(part.size for part in self.parts)

    def locate(self, step: int) -> tuple[Segment, int]:
        """A step's segment, and its row there."""
        position = bisect_right(self.offsets, step) - 1
        return self.parts[position].segment, step - self.offsets[position]

    @cached_property
    def live(self) -> Array:
        return np.concatenate([np.zeros(0, bool), *(part.mask for part in self.parts)])

    @cached_property
    def distant(self) -> Array:
        flags = np.array([part.distant for part in self.parts], bool)
        return np.repeat(flags, np.diff(self.offsets))

    @cached_property
    def texts(self) -> Array:
        """For each step, a hash of its tactic's text."""
        return np.concatenate([np.zeros(0, np.int64), *(part.segment.texts for part in self.parts)])

    def last(self, count: int) -> "Corpus":
        """The newest steps."""
        kept = []
        for part in reversed(self.parts):
            if part.size > count:
                start = np.flatnonzero(part.mask)[-count] if count else len(part.segment)
                part = part.within(start, len(part.segment))
            kept.append(part)
            count -= part.size
        return Corpus(reversed(kept))
