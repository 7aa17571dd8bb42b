"""The `Next Obligation` blocks of a file, and putting each where its obligation now is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import line_before, line_end, sentences
from tactician_store.script.layout import Edit

_HEADER = re.compile(rb"(?:Next\s+Obligation|Obligation\s+\d+)\b(?P<of>\s+of\s+[^\s.]+)?")
_PLAIN_HEADER = re.compile(rb"Next\s+Obligation(?:\s+of\s+[^\s.]+)?\s*\.")
_ENDING = re.compile(rb"(?:Time\s+)?(?:Qed|Defined|Admitted|Abort)\b")
_PROGRAM = re.compile(
    rb"(?:#\[[^\]]*\]\s*|\w+\s+){0,3}?(?:Program|Equations)\b|#\[[^\]]*\bprogram\b"
)
_SETTLES_THE_REST = re.compile(rb"(?:Solve|Admit)\s+(?:All\s+)?Obligations\b")
_FIT = 2.0  # the worth of a block that proves an obligation, against 1 for the very same goal
_UNKNOWN_LIKENESS = 0.5
_SAME_GOAL = 0.9
_DISTANCE_COST = 1e-6  # which only breaks ties, for the pairs that keep their order
_CHANGE_COST = 2.0  # what other pairs must gain, where there are as many blocks as obligations


class Block(NamedTuple):
    header: Span
    ending: Span

    @property
    def span(self) -> Span:
        return Span(self.header.start, self.ending.stop)


@dataclass
class Run:
    """The blocks that follow one `Program` definition."""

    blocks: list[Block] = field(default_factory=list)
    is_open_ended: bool = False  # whether a command after them settles the obligations left

    @property
    def span(self) -> Span:
        return Span(self.blocks[0].header.start, self.blocks[-1].ending.stop)

    def is_plain(self, source: bytes) -> bool:
        """Whether no block names its obligation's number, so that each can stand anywhere."""
        return all(_PLAIN_HEADER.fullmatch(each.header.of(source)) for each in self.blocks)

    def opening(self, source: bytes) -> bytes:
        """The sentence that opens its program's next obligation."""
        header = _HEADER.match(source, self.span.start)
        return b"Next Obligation" + ((header and header["of"]) or b"") + b"."


def runs(source: bytes) -> Iterator[Run]:
    run, header = Run(), None
    for sentence in map(Span._make, sentences(source)):
        if _HEADER.match(source, sentence.start):
            header, run.is_open_ended = sentence, False
        elif header and _ENDING.match(source, sentence.start):
            run.blocks.append(Block(header, sentence))
            header = None
        elif _SETTLES_THE_REST.match(source, sentence.start):
            run.is_open_ended = True
        elif not header and _PROGRAM.match(source, sentence.start):
            yield from [run] if run.blocks else []
            run = Run()
    yield from [run] if run.blocks else []


class Obligation(NamedTuple):
    goal: str
    fitting: frozenset[int]  # the positions of the blocks that prove it as they stand


def matched(
    obligations: Sequence[Obligation], blocks: int, old_goals: Sequence[str] | None
) -> list[int | None]:
    """For each obligation, the position of its block, or None if it has none.

    `old_goals` has the goal that each block once proved, if the store knows.
    """

    def worth(i: int, j: int) -> float:
        goal, fitting = obligations[i]
        likeness = SequenceMatcher(None, old_goals[j], goal).ratio() if old_goals else None
        return _FIT * (j in fitting) + (_UNKNOWN_LIKENESS if likeness is None else likeness)

    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    count = len(obligations)
    table = np.array([[worth(i, j) for j in range(blocks)] for i in range(count)])
    table = table.reshape(count, blocks)
    distances = np.subtract.outer(np.arange(count), np.arange(blocks)) ** 2
    rows, columns = linear_sum_assignment(table - _DISTANCE_COST * distances, maximize=True)
    chosen = dict(zip(rows.tolist(), columns.tolist(), strict=True))

    def is_in_order(i: int, j: int) -> bool:
        return all((i < k) == (j < m) for k, m in chosen.items() if k != i)

    for i, j in sorted(chosen.items(), key=lambda pair: pair[1]):
        # Of two blocks that serve as well, one may not have to move.
        spare = (
            m for m in range(blocks) if m not in chosen.values() and table[i, m] >= table[i, j]
        )
        chosen[i] = next((m for m in (j, *spare) if is_in_order(i, m)), j)
    # A block does not move past another to a goal that it neither proves nor once had.
    pairs = {i: j for i, j in chosen.items() if table[i, j] >= _SAME_GOAL or is_in_order(i, j)}
    gain = sum(table[pair] for pair in pairs.items()) - table.trace()
    if count == blocks and gain <= _CHANGE_COST * (len(pairs) < count):
        return list(range(count))
    return [pairs.get(i) for i in range(count)]


def edits(
    source: bytes, run: Run, matches: Sequence[int | None], new: Mapping[int, bytes]
) -> list[Edit]:
    """`new` has a block's text for each obligation that has none. Comments between blocks stay."""
    placed = [(i, j) for i, j in enumerate(matches) if j is not None]
    moved = {a[0] for a, b in combinations(placed, 2) if a[1] > b[1]}
    staying = {i: j for i, j in placed if i not in moved}
    found = [
        _removal(source, x.span) for j, x in enumerate(run.blocks) if j not in staying.values()
    ]
    eol, added = line_end(source, run.span.start), dict[int, bytes]()
    line = eol + re.sub(rb"[^\t]", b" ", line_before(source, run.span.start))
    for i, j in enumerate(matches):
        if i not in staying:
            text = line.join(new[i].split(b"\n")) if j is None else run.blocks[j].span.of(source)
            earlier = [staying[other] for other in staying if other < i]
            at = run.blocks[earlier[-1]].span.stop if earlier else _end_before(source, run)
            added[at] = added.get(at, b"") + line + text
    return sorted([*found, *(Edit(at, at, text) for at, text in added.items())])


def _end_before(source: bytes, run: Run) -> int:
    """Of the sentence before a run, so that a comment on the first block stays with that."""
    return max(stop for _, stop in sentences(source[: run.span.start] + b" "))


def _removal(source: bytes, span: Span) -> Edit:
    return Edit(len(source[: span.start].rstrip()), span.stop, b"")
