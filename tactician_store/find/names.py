"""Which names hold a text, or nearly do."""

import re
from collections.abc import Iterator, Sequence

from rapidfuzz import fuzz, process

_LEAST_LIKENESS = 80  # of 100, which lets one letter in five be wrong
_SHORTEST_NEAR = 5


def holding(text: str, names: Sequence[str]) -> Iterator[list[str]]:
    """Groups of the names that hold a text or its words, in lower case, the closest first."""
    found = [name for name in names if text in name]
    yield [name for name in found if name == text]
    yield [name for name in found if name != text and name.startswith(text)]
    yield [name for name in found if not name.startswith(text)]
    if len(words := sorted(filter(None, re.split(r"[\s_]+", text)), key=len, reverse=True)) > 1:
        others = names
        for word in words:
            others = [name for name in others if word in name]
        yield [name for name in others if text not in name]


def near(text: str, names: Sequence[str], given: set[str]) -> Iterator[list[str]]:
    """Groups of the names that are a slip or two away, but for those `given` already."""
    if len(text) < _SHORTEST_NEAR:
        return
    # One slip, even a swap of two letters, leaves the start or the end of the text whole.
    start, end = text[: (len(text) - 1) // 2], text[(len(text) + 1) // 2 :]
    likely = [name for name in names if start in name or end in name]
    likely = [name for name in likely if len(name) >= len(text) - 2]
    for scorer, among in ((fuzz.ratio, names), (fuzz.partial_ratio, likely)):
        groups: dict[float, list[str]] = {}
        scored = process.extract(
            text, among, scorer=scorer, score_cutoff=_LEAST_LIKENESS, limit=None
        )
        for name, likeness, _ in scored:
            if name not in given:
                given.add(name)
                groups.setdefault(likeness, []).append(name)
        yield from groups.values()
