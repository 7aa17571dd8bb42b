"""What authors tend to write, whatever the goal: counted over the live steps of a corpus."""

from collections import Counter
from functools import cached_property, lru_cache

import numpy as np

from tactician_store.index.arrays import Array, Arrays, places
from tactician_store.index.corpus import Corpus, Part
from tactician_store.index.segment import Segment
from tactician_store.predict.learned.wording import last_name
from tactician_store.records import content_id

text_hash = lru_cache(maxsize=1 << 16)(content_id)

_LATELY = 600  # steps


def lineage(segment: Segment) -> Arrays:
    """For each row: its parent's row or -1, and that parent's text or 0."""

    def compute() -> Arrays:
        parent = segment.columns["parent"]
        first = np.repeat(segment.starts("proof")[:-1], segment.columns["proof.lengths"])
        rows = np.where(parent < 0, -1, first + parent)
        return {
            "parent": rows,
            "previous": np.where(rows < 0, 0, segment.texts[rows]),
        }

    return segment.derived("lineage", compute)


def _live_children(part: Part) -> Array:
    parents = lineage(part.segment)["parent"][part.mask]
    return np.bincount(parents[parents >= 0], minlength=len(part.segment))


def _mentions(segment: Segment) -> Arrays:
    """Each global that each tactic names, by a hash of its last name."""

    def compute() -> Arrays:
        pairs = [
            (position, text_hash(last_name(written)))
            for position in range(len(segment.columns["tactic_text"]))
            for written in segment.globals_at(position)
        ]
        tactics, names = np.array(pairs, np.int64).reshape(-1, 2).T
        vocabulary, positions = np.unique(names, return_inverse=True)
        return {"tactics": tactics, "names": positions, "vocabulary": vocabulary}

    return segment.derived("mentions", compute)


class Habits:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus, self._steps = corpus, np.flatnonzero(corpus.live)
        self._sorted = np.sort(corpus.texts[self._steps])
        self._near = self._steps[~corpus.distant[self._steps]]
        previous = [lineage(part.segment)["previous"] for part in corpus.parts]
        self.previous = np.concatenate([np.zeros(0, np.int64), *previous])
        self._live_previous = self.previous[self._steps]
        self.children = np.concatenate([np.zeros(0, np.int64), *map(_live_children, corpus.parts)])
        self._after: dict[int, list[tuple[int, float]]] = {}

    def counts(self, texts: list[str]) -> Array:
        """How many steps have each text."""
        hashes = np.array([text_hash(text) for text in texts], np.int64)
        return np.asarray(
            self._sorted.searchsorted(hashes, "right") - self._sorted.searchsorted(hashes)
        )

    @cached_property
    def lately(self) -> list[tuple[int, float]]:
        """For each of the commonest recent tactics, its newest step and its share."""
        return self._commonest(self._near[-_LATELY:], 24)

    @cached_property
    def closers(self) -> list[tuple[int, float]]:
        """Likewise, among recent steps that closed their goals."""
        steps = self._near[-4 * _LATELY :]
        return self._commonest(steps[self.children[steps] == 0], 14)

    def after(self, previous: int) -> list[tuple[int, float]]:
        """Likewise, among steps that followed the tactic with this hash, or began a proof."""
        if previous not in self._after:
            steps = self._steps[self._live_previous == previous]
            self._after[previous] = self._commonest(steps[-200:], 10)
        return self._after[previous]

    def uses(self, names: list[str]) -> Array:
        """How many steps name a global with each last name."""
        hashes = np.array([text_hash(last_name(name)) for name in names], np.int64)
        counts = np.zeros(len(names))
        for vocabulary, uses in self._uses:
            found, known = places(vocabulary, hashes)
            counts[known] += uses[found]
        return counts

    @cached_property
    def _uses(self) -> list[tuple[Array, Array]]:
        tables = []
        for part in self._corpus.parts:
            columns, mentions = part.segment.columns, _mentions(part.segment)
            steps = np.bincount(columns["tactic"][part.mask], minlength=len(columns["tactic_text"]))
            uses = np.bincount(
                mentions["names"], steps[mentions["tactics"]], len(mentions["vocabulary"])
            )
            tables.append((mentions["vocabulary"], uses))
        return tables

    def _commonest(self, steps: Array, count: int) -> list[tuple[int, float]]:
        texts = self._corpus.texts[steps].tolist()
        newest = dict(zip(texts, steps.tolist(), strict=True))
        return [
            (newest[text], n / (len(texts) + 2))
            for text, n in Counter(texts[::-1]).most_common(count)
        ]
