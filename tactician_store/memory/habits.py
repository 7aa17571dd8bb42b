"""What authors tend to write, whatever the goal: counted over the live steps of a corpus."""

from collections import Counter
from functools import cached_property, lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from tactician_store.index.arrays import Array, Arrays, places, spans
from tactician_store.index.corpus import Corpus, SegmentRows
from tactician_store.index.segment import Segment
from tactician_store.records import content_id

text_hash = lru_cache(maxsize=1 << 16)(content_id)

_LATELY = 600  # steps


def previous_hash(previous: str | None) -> int:
    """The hash of the tactic that made a goal, as `Habits.previous` has it."""
    return 0 if previous is None else text_hash(previous)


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


def _mentions(segment: Segment) -> Arrays:
    """Each global that each tactic names, by a hash of its last name."""

    def compute() -> Arrays:
        lengths = segment.columns["mentions.lengths"]
        tactics = np.repeat(np.arange(len(lengths)), lengths)
        vocabulary, positions = np.unique(segment.columns["mentions"], return_inverse=True)
        return {"tactics": tactics, "names": positions, "vocabulary": vocabulary}

    return segment.derived("mentions", compute)


class _Tally:
    """What is counted over one part. It serves every corpus that has the part."""

    def __init__(self, part: SegmentRows) -> None:
        segment, mask = part.segment, part.mask
        order = segment.derived("by-text", lambda: _by_text(segment))
        live = slice(None) if part.live is None else mask[order["rows"]]
        self.rows, self.texts = order["rows"][live], order["texts"][live]
        parents = lineage(segment)["parent"][mask]
        self.children = np.bincount(parents[parents >= 0], minlength=len(segment)).astype(np.int32)
        columns, mentions = segment.columns, _mentions(segment)
        steps = np.bincount(columns["tactic"][mask], minlength=len(columns["tactic_text"]))
        self.names = mentions["vocabulary"]
        self.uses = np.bincount(mentions["names"], steps[mentions["tactics"]], len(self.names))


def _by_text(segment: Segment) -> Arrays:
    rows = np.argsort(segment.texts, kind="stable").astype(np.int32)
    return {"rows": rows, "texts": segment.texts[rows]}


_tallies = WeakKeyDictionary[SegmentRows, _Tally]()


class Habits:
    """Counts of the tactics and names in a corpus."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus, self._near = corpus, np.flatnonzero(corpus.live & ~corpus.distant)
        self._tallies = [
            _tallies.get(part) or _tallies.setdefault(part, _Tally(part)) for part in corpus.parts
        ]
        previous = [lineage(part.segment)["previous"] for part in corpus.parts]
        self.previous = np.concatenate([np.zeros(0, np.int64), *previous])
        children = [tally.children for tally in self._tallies]
        self.children = np.concatenate([np.zeros(0, np.int32), *children])
        self._counts: dict[str, int] = {}
        self._uses: dict[str, tuple[float, float]] = {}
        self._after: dict[int, list[tuple[int, float]]] = {}

    def counts(self, texts: list[str]) -> Array:
        """How many steps have each text."""
        new = [text for text in texts if text not in self._counts]
        hashes, counts = _hashes(new), np.zeros(len(new), np.int64)
        for tally in self._tallies:
            counts += tally.texts.searchsorted(hashes, "right") - tally.texts.searchsorted(hashes)
        self._counts.update(zip(new, counts.tolist(), strict=True))
        return np.array(list(map(self._counts.__getitem__, texts)), np.int64)

    def examples(self, texts: list[str]) -> dict[str, list[int]]:
        """For each text, the newest step that has it, if any does."""
        hashes, newest = _hashes(texts), np.full(len(texts), -1)
        for tally, offset in zip(self._tallies, self._corpus.offsets, strict=False):
            last = tally.texts.searchsorted(hashes, "right") - 1
            known = tally.texts[last] == hashes
            newest[known] = offset + tally.rows[last[known]]
        steps = newest.tolist()
        return {text: [step] * (step >= 0) for text, step in zip(texts, steps, strict=True)}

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
            steps = np.flatnonzero(self.previous == previous)
            steps = steps[self._corpus.live[steps]]
            self._after[previous] = self._commonest(steps[-200:], 10)
        return self._after[previous]

    def used(self, names: list[str]) -> dict[str, int]:
        """How many steps name a global with each last name, if any do."""
        hashes, counts = _hashes(names), np.zeros(len(names))
        for tally in self._tallies:
            found, known = places(tally.names, hashes)
            counts[known] += tally.uses[found]
        return {names[i]: int(counts[i]) for i in np.flatnonzero(counts).tolist()}

    def use_of(self, name: str) -> tuple[float, float]:
        """For one last name: how many steps use it, and how many of the recent ones."""
        if (found := self._uses.get(name)) is None:
            key, total = text_hash(name), 0.0
            for tally in self._tallies:
                at = tally.names.searchsorted(key)
                total += tally.uses[at] if at < len(tally.names) and tally.names[at] == key else 0
            found = self._uses[name] = total, self._recent_uses.get(key, 0)
        return found

    @cached_property
    def _recent_uses(self) -> Counter[int]:
        recent, counts = self._near[-_LATELY:], Counter[int]()
        for part, offset in zip(self._corpus.parts, self._corpus.offsets, strict=False):
            rows = recent[(recent >= offset) & (recent < offset + len(part.segment))] - offset
            tactics, columns = part.segment.columns["tactic"][rows], part.segment.columns
            at = spans(
                part.segment.starts("mentions")[tactics], columns["mentions.lengths"][tactics]
            )
            counts.update(columns["mentions"][at].tolist())
        return counts

    def _commonest(self, steps: Array, count: int) -> list[tuple[int, float]]:
        texts = self._corpus.texts[steps].tolist()
        newest = dict(zip(texts, steps.tolist(), strict=True))
        return [
            (newest[text], n / (len(texts) + 2))
            for text, n in Counter(texts[::-1]).most_common(count)
        ]


def _hashes(texts: list[str]) -> Array:
    return np.array([text_hash(text) for text in texts], np.int64)
