"""A begun proof's text, with found proofs in its gaps."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice

from tactician_store.coq.lemma import Lemma, Span
from tactician_store.coq.sentences import blank_before, line_before, line_end
from tactician_store.coq.session import Admit, Gaps
from tactician_store.script.script import (
    Move,
    as_ltac2,
    bullet,
    enclosed,
    in_braces,
    in_ltac2,
    led,
    tactic_layouts,
    trees,
    with_bullets,
)
from tactician_store.script.style import ProofStyle
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import is_greedy
from tactician_store.syntax.tree import Node, decoded, encoded, parse

_ADMITS = ("admit", "give_up")
_WHOLE = Shape("$_:admit|give_up ."), Shape("ltac1 : ( $_:admit|give_up ) .")
_LTAC1 = Shape("ltac1 : ( $_:ANY* )")
_HEADED = re.compile(
    r"(?:(?P<then>.*?)\s*;|(?P<cut>assert\b[^;]*?)\s+by\b|all\s*:)\s*(?:admit|give_up)\s*\.", re.S
)
_MARKS = b" \t-+*{"
_BRIEF = 60  # characters

Tree = Sequence[Move]  # the proof of one goal


class _Style(Enum):
    """Each asks less than the last of what stands around a gap."""

    NEAT = auto()  # as a person would write it
    TACTIC = auto()  # one tactic for each goal
    SELECTED = auto()  # the same, with a selector before each move


@dataclass(frozen=True)
class _Level:
    """An open bullet or brace, or a `Focus`, which has no mark."""

    mark: str
    margin: str  # as wide as what stands before it on its line


class Begun:
    """The text of a file from the start of a proof's body to its `Admitted`."""

    def __init__(self, source: bytes, lemma: Lemma, gaps: Gaps, style: ProofStyle) -> None:
        self.style, self.groups = style, gaps.groups
        self.commands = gaps.commands + bool(gaps.shelved)  # `Unshelve` is one
        self._source, self._lemma, self._gaps = source, lemma, gaps
        self._text = source[lemma.body : lemma.last.start]
        self._eol = line_end(source, lemma.body).decode()

    def can_fill(self) -> bool:
        """Whether each gap has a place in the text. One that a user's tactic admits has none."""
        return all(_admits(self._parsed(admit)) for admit in self._gaps.admits)

    def offsets(self) -> list[int]:
        """Where in the file each gap is."""
        return self._gaps.offsets(self._lemma)

    def fillings(self, moves: Sequence[Move]) -> Iterator[str]:
        """The text with moves that solve every gap in turn, in several styles."""
        count = len(self.offsets())
        if len(proofs := [moves] if count == 1 else trees(moves)) != count:
            return
        for style in _Style:
            unused, text, done = iter(proofs), b"", 0
            for admit in self._gaps.admits:
                for span, new in self._replacements(admit, [*islice(unused, admit.goals)], style):
                    kept = self._text[done : span.start]
                    kept = kept.rstrip(b" ") if new.startswith(self._eol) else kept
                    text, done = text + kept + encoded(new), span.stop
            rest = self._text[done:]
            kept = rest.rstrip()
            ending = "".join(self._eol + line for line in self._ending(unused, style))
            text += kept + encoded(ending) + rest[len(kept) :]
            yield decoded(text)

    def _replacements(
        self, admit: Admit, proofs: list[Tree], style: _Style
    ) -> Iterator[tuple[Span, str]]:
        neat = style is _Style.NEAT
        sentence = self._parsed(admit)
        if neat and len(proofs) == 1 and _only_admits(sentence):
            yield admit.span, self._sentences(admit, proofs[0])
            return
        if neat and (laid_out := self._after_head(admit, sentence, proofs)):
            yield admit.span, laid_out
            return
        places = _admits(sentence)
        # A goal that a later tactic has settled needs no proof.
        tactics = [_tactic(proof, style) for proof in proofs] or ["shelve"]
        if neat and len(set(tactics)) == 1:
            tactics = tactics[:1] * len(places)
        if not neat or len(places) != len(tactics):
            each = [f"solve [{tactic}]" for tactic in dict.fromkeys(tactics)]
            tactics = [f"first [{' | '.join(each)}]" if each[1:] else each[0]] * len(places)
        quoted = {token for each in _LTAC1.search(sentence) for token in each.whole.tokens()}
        for place, tactic in zip(places, tactics, strict=True):
            span = Span(*(admit.span.start + at for at in place.byte_span))
            if admit.ltac2 and place not in quoted:
                yield span, in_ltac2(tactic)
            else:
                yield span, tactic if tactic.isidentifier() else enclosed(tactic)

    def _sentences(self, admit: Admit, proof: Tree) -> str:
        """In place of the sentence `admit.`"""
        start = self._lemma.body + admit.span.start
        is_first = not line_before(self._source, start).strip(_MARKS)
        if not is_first and _is_brief(proof):
            return _sentence(proof, _Style.NEAT, admit.ltac2)
        lines = self._lines(proof, self._open_marks(admit), admit.ltac2)
        if self._is_followed(admit) and any(move.made > 1 for move in proof):
            lines = in_braces(self._lines(proof, (), admit.ltac2))
        return self._joined(admit, lines if is_first else ["", *lines])

    def _after_head(self, admit: Admit, sentence: Node, proofs: list[Tree]) -> str | None:
        """`t; admit.` or `assert P by admit.` as sentences, where one tactic would be unwieldy."""
        found = _HEADED.fullmatch(decoded(admit.span.of(self._text)))
        is_uniform = len(set(map(tuple, proofs))) <= 1 and all(map(_is_brief, proofs))
        if not found or is_uniform or admit.ltac2 or len(_admits(sentence)) > 1:
            return None
        head = found["then"] or found["cut"]
        if head and is_greedy(head):
            return None
        lines, taken = [f"{head}."] if head else [], self._open_marks(admit)
        mark = bullet(0, taken)
        for proof in proofs:
            if found["cut"] or self._is_followed(admit):
                lines += in_braces(self._lines(proof, (), False))
            elif proofs[1:]:
                lines += led(mark, self._lines(proof, [*taken, mark], False))
            else:
                lines += self._lines(proof, taken, False)
        return self._joined(admit, lines)

    def _is_followed(self, admit: Admit) -> bool:
        """Whether a tactic comes next, for which other goals may be in focus."""
        start = self._lemma.body + admit.span.start
        after = next((part.role for part in self._lemma.parts if part.span.start > start), None)
        return after not in (None, "bullet")

    def _open_marks(self, admit: Admit) -> list[str]:
        return [level.mark for level in self._levels(admit.levels)]

    def _joined(self, admit: Admit, lines: Sequence[str]) -> str:
        """Each under the first tactic of the line on which a sentence starts."""
        start = self._lemma.body + admit.span.start
        before = line_before(self._source, start)
        return (self._eol + self._margin(start - len(before.lstrip(_MARKS)))).join(lines)

    def _ending(self, proofs: Iterator[Tree], style: _Style) -> Iterator[str]:
        """Lines for the goals that the proof never came to."""
        gaps, levels = self._gaps, self._levels(self._gaps.levels)

        def proof(*marks: str) -> list[str]:
            if style is _Style.NEAT:
                return self._lines(
                    next(proofs), [*(each.mark for each in levels), *marks], gaps.ltac2
                )
            return [_sentence(next(proofs), style, gaps.ltac2)]

        def in_focus(count: int) -> Iterator[str]:
            margin = self._first_margin()
            if levels:
                margin = levels[-1].margin + " " * (len(levels[-1].mark) + 1)
            mark = "1:" if style is _Style.SELECTED else bullet(0, [each.mark for each in levels])
            for _ in range(count):
                lines = proof() if count == 1 else led(mark, proof(mark))
                yield from (margin + line for line in lines)

        yield from in_focus(gaps.open[0])
        for count in gaps.open[1:]:
            level = levels.pop()
            if level.mark == "{":
                yield level.margin + "}"
            if level.mark in ("{", ""):
                yield from in_focus(count)
                continue
            for _ in range(count):
                yield from (level.margin + line for line in led(level.mark, proof(level.mark)))
        if gaps.shelved:
            yield f"{self._first_margin()}Unshelve."
            yield from in_focus(gaps.shelved)

    def _lines(self, proof: Tree, taken: Sequence[str], ltac2: bool) -> list[str]:
        text = with_bullets(as_ltac2(proof) if ltac2 else proof, taken, self.style)
        return (text or _sentence(proof, _Style.NEAT, ltac2)).split("\n")

    def _parsed(self, admit: Admit) -> Node:
        return parse(decoded(admit.span.of(self._text)))

    def _levels(self, spans: Sequence[Span]) -> list[_Level]:
        levels = []
        for span in spans:
            text = span.of(self._text).decode(errors="replace")
            mark = "{" if text.endswith("{") else "" if text.endswith(".") else text
            levels.append(_Level(mark, self._margin(self._lemma.body + span.start)))
        return levels

    def _margin(self, offset: int) -> str:
        return blank_before(self._source, offset)

    def _first_margin(self) -> str:
        return self._margin(self._lemma.parts[0].span.start)


def _admits(sentence: Node) -> list[Node]:
    return [token for token in sentence.tokens() if token.text in _ADMITS]


def _only_admits(sentence: Node) -> bool:
    """Whether a sentence has nothing else that must be kept, not even a comment."""
    has_comment = any(token.lead.strip() for token in sentence.tokens())
    return not has_comment and any(shape.fullmatch(sentence) for shape in _WHOLE)


def _is_brief(proof: Tree) -> bool:
    return len(_tactic(proof, _Style.NEAT)) <= _BRIEF


def _tactic(proof: Tree, style: _Style) -> str:
    return list(tactic_layouts(proof))[-1 if style is _Style.SELECTED else 0]


def _sentence(proof: Tree, style: _Style, ltac2: bool) -> str:
    tactic = _tactic(proof, style)
    return f"{in_ltac2(tactic) if ltac2 else tactic}."
