"""The `Next Obligation` blocks of a file, and putting each where its obligation now is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import combinations, islice, takewhile
from typing import NamedTuple

import numpy as np

from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import blank_before, line_end, sentences
from tactician_store.script.layout import Edit
from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tree import Node, decoded, encoded, parse

_HEADERS = Shape("Next Obligation $rest:ANY*"), Shape("Obligation $_:NUMBER $rest:ANY*")
_PLAIN_HEADERS = Shape("Next Obligation ."), Shape("Next Obligation of $_:NAME .")
_ENDING = Shape("$_:Time? $_:Qed|Defined|Admitted|Abort $_:ANY*")
_SETTLES_THE_REST = Shape("$_:Solve|Admit $_:All? Obligations $_:ANY*")
_TELLING_WORDS = ("Obligation", "Program", "program", "Equations")
_FIT = 2.0  # the worth of a block that proves an obligation, against 1 for the very same goal
_UNKNOWN_LIKENESS = 0.5
_SAME_GOAL = 0.9
_DISTANCE_COST = 1e-6  # which only breaks ties, for the pairs that keep their order
_CHANGE_COST = 2.0  # what other pairs must gain, where there are as many blocks as obligations


class ObligationBlock(NamedTuple):
    """The proof of one obligation in a file, from `Next Obligation` to its ending."""

    header: Span
    ending: Span

    @property
    def span(self) -> Span:
        return Span(self.header.start, self.ending.stop)


@dataclass
class ObligationRun:
    """The blocks that follow one `Program` definition."""

    blocks: list[ObligationBlock] = field(default_factory=list)
    is_open_ended: bool = False  # whether a command after them settles the obligations left

    @property
    def span(self) -> Span:
        return Span(self.blocks[0].header.start, self.blocks[-1].ending.stop)

    def is_plain(self, source: bytes) -> bool:
        """Whether no block names its obligation's number, so that each can stand anywhere."""
        headers = (parse(decoded(each.header.of(source))) for each in self.blocks)
        return all(any(shape.fullmatch(x) for shape in _PLAIN_HEADERS) for x in headers)

    def opening(self, source: bytes) -> bytes:
        """The sentence that opens its program's next obligation."""
        rest = _after_header(parse(decoded(self.blocks[0].header.of(source))))
        program = f" {rest[:2].text}" if rest and rest.head == "of" else ""
        return encoded(f"Next Obligation{program}.")


def runs(source: bytes) -> Iterator[ObligationRun]:
    run, header = ObligationRun(), None
    for span in map(Span._make, sentences(source)):
        text = decoded(span.of(source))
        if not header and not any(word in text for word in _TELLING_WORDS):
            continue  # most of a file need not be parsed
        sentence = parse(text)
        if _after_header(sentence):
            header, run.is_open_ended = span, False
        elif header and _ENDING.fullmatch(sentence):
            run.blocks.append(ObligationBlock(header, span))
            header = None
        elif _SETTLES_THE_REST.fullmatch(sentence):
            run.is_open_ended = True
        elif not header and _is_program(sentence):
            yield from [run] if run.blocks else []
            run = ObligationRun()
    yield from [run] if run.blocks else []


def _after_header(sentence: Node) -> Node | None:
    """What follows `Next Obligation` or `Obligation 2`. None for any other sentence."""
    return next((x.parts["rest"] for shape in _HEADERS if (x := shape.fullmatch(sentence))), None)


def _is_program(sentence: Node) -> bool:
    """Whether a definition may leave obligations. Attributes and `Local` may come first."""
    if sentence.head == "#" and sentence[1:2].find("program"):
        return True
    nodes = (each for each in sentence.children if each.text != "#")
    start = takewhile(lambda each: each.kind is Kind.NAME or each.is_group("["), nodes)
    return any(each.text in ("Program", "Equations") for each in islice(start, 4))


class Obligation(NamedTuple):
    """A goal that a `Program` definition now leaves, and the blocks that prove it."""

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
    source: bytes, run: ObligationRun, matches: Sequence[int | None], new: Mapping[int, bytes]
) -> list[Edit]:
    """The edits that put each block at its obligation. Comments between blocks stay.

    `new` has a block's text for each obligation that has none.
    """
    placed = [(i, j) for i, j in enumerate(matches) if j is not None]
    moved = {a[0] for a, b in combinations(placed, 2) if a[1] > b[1]}
    staying = {i: j for i, j in placed if i not in moved}
    found = [
        _removal(source, x.span) for j, x in enumerate(run.blocks) if j not in staying.values()
    ]
    eol, added = line_end(source, run.span.start), dict[int, bytes]()
    line = eol + encoded(blank_before(source, run.span.start))
    for i, j in enumerate(matches):
        if i not in staying:
            text = line.join(new[i].split(b"\n")) if j is None else run.blocks[j].span.of(source)
            earlier = [staying[other] for other in staying if other < i]
            at = run.blocks[earlier[-1]].span.stop if earlier else _end_before(source, run)
            added[at] = added.get(at, b"") + line + text
    return sorted([*found, *(Edit(at, at, text) for at, text in added.items())])


def _end_before(source: bytes, run: ObligationRun) -> int:
    """Where the sentence before a run ends, so that a comment on the first block stays with it."""
    return max(stop for _, stop in sentences(source[: run.span.start] + b" "))


def _removal(source: bytes, span: Span) -> Edit:
    return Edit(len(source[: span.start].rstrip()), span.stop, b"")
