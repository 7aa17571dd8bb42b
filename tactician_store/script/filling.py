"""A begun proof's text, with found proofs in its gaps."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from tactician_store.coq.sentences import Piece, line_before, line_end, pieces
from tactician_store.coq.session import Gaps
from tactician_store.script.script import Script, bullet, enclosed, with_bullets

_ADMIT = re.compile(rb"\"[^\"]*\"|(?<![\w'.])(admit|give_up)(?![\w']|\.\w)")
_WHOLE = re.compile(rb"(admit|give_up)\s*\.")


@dataclass(frozen=True)
class _Level:
    """An open bullet or brace."""

    mark: str
    margin: str  # as wide as what stands before it on its line


class Begun:
    """The text of a file from the start of a proof's body to its `Admitted`."""

    def __init__(self, source: bytes, start: int, stop: int) -> None:
        self._source, self._start = source, start
        self.text = source[start:stop]
        self._pieces = list(pieces(self.text))
        self._steps = [piece for piece in self._pieces if piece.kind != "comment"]
        self._eol = line_end(source, start).decode()

    def __bool__(self) -> bool:
        return bool(self._steps)

    def can_fill(self, gaps: Gaps) -> bool:
        """Whether each gap has a place in the text. One that a user's tactic admits has none."""
        placed = all(self._admits(start, stop) for start, stop, _ in gaps.admits)
        return placed and (not any(gaps.open) or len(self._levels()) == len(gaps.open) - 1)

    def fillings(self, gaps: Gaps, scripts: Sequence[Script]) -> Iterator[str]:
        """Laid out as a person would, then in a way that asks nothing of what stands around."""
        for neat in (True, False):
            unused, text, done = iter(scripts), b"", 0
            for start, stop, count in gaps.admits:
                for at, to, new in self._replacements(start, stop, [*islice(unused, count)], neat):
                    text, done = text + self.text[done:at] + new.encode(), to
            rest = self.text[done:]
            kept = rest.rstrip()
            ending = "".join(self._eol + line for line in self._ending(gaps, unused, neat))
            text += kept + ending.encode() + rest[len(kept) :]
            yield text.decode(errors="surrogateescape")

    def _replacements(
        self, start: int, stop: int, scripts: list[Script], neat: bool
    ) -> Iterator[tuple[int, int, str]]:
        if neat and len(scripts) == 1 and _WHOLE.fullmatch(self.text, start, stop):
            yield start, stop, self._sentences(start, scripts[0])
            return
        places, tactics = self._admits(start, stop), [script.text for script in scripts]
        if neat and len(set(tactics)) == 1:
            tactics = tactics[:1] * len(places)
        if not neat or len(places) != len(tactics):
            each = [f"solve [{tactic}]" for tactic in dict.fromkeys(tactics)]
            tactics = [f"first [{' | '.join(each)}]" if each[1:] else each[0]] * len(places)
        for (at, to), tactic in zip(places, tactics, strict=True):
            yield at, to, tactic if tactic.isidentifier() else enclosed(tactic)

    def _sentences(self, start: int, script: Script) -> str:
        """In place of the sentence `admit.`"""
        before = line_before(self._source, self._start + start)
        if before.strip(b" \t-+*{"):
            return f"{script.text}."
        after = next((piece for piece in self._steps if piece.start > start), None)
        lines = _lines(script, [level.mark for level in self._levels(start)])
        if after and after.kind == "sentence" and any(move.made > 1 for move in script.moves):
            lines = _led("{", _lines(script, ()))  # other goals may be in focus
            lines[-1] += " }"
        return (self._eol + _blank(before)).join(lines)

    def _ending(self, gaps: Gaps, scripts: Iterator[Script], neat: bool) -> Iterator[str]:
        """Lines for the goals that the proof never came to."""
        levels = self._levels()

        def proof(*marks: str) -> list[str]:
            taken, script = [*(level.mark for level in levels), *marks], next(scripts)
            return _lines(script, taken) if neat else [f"{script.text}."]

        def in_focus(count: int) -> Iterator[str]:
            margin = self._first_margin()
            if levels:
                margin = levels[-1].margin + " " * (len(levels[-1].mark) + 1)
            mark = bullet(0, [level.mark for level in levels])
            for _ in range(count):
                lines = proof() if count == 1 else _led(mark, proof(mark))
                yield from (margin + line for line in lines)

        if not any(gaps.open):
            return
        yield from in_focus(gaps.open[0])
        for count in gaps.open[1:]:
            level = levels.pop()
            if level.mark == "{":
                yield level.margin + "}"
                yield from in_focus(count)
                continue
            for _ in range(count):
                yield from (level.margin + line for line in _led(level.mark, proof(level.mark)))

    def _admits(self, start: int, stop: int) -> list[tuple[int, int]]:
        comments = [range(p.start, p.stop) for p in self._pieces if p.kind == "comment"]
        words = (word for word in _ADMIT.finditer(self.text, start, stop) if word[1])
        return [w.span() for w in words if not any(w.start() in each for each in comments)]

    def _levels(self, offset: float = float("inf")) -> list[_Level]:
        """The bullets and braces that are open at an offset, outermost first."""
        levels: list[_Level] = []
        for piece in self._steps:
            if piece.kind != "bullet" or piece.start > offset:
                continue
            mark = self.text[piece.start : piece.stop].decode(errors="replace")
            mark = "{" if mark.endswith("{") else mark
            brace = max((i for i, level in enumerate(levels) if level.mark == "{"), default=-1)
            if mark == "}":
                del levels[brace:]
                continue
            same = [i for i, level in enumerate(levels) if i > brace and level.mark == mark]
            levels[same[0] if same else len(levels) :] = [_Level(mark, self._margin(piece))]
        return levels

    def _margin(self, piece: Piece) -> str:
        return _blank(line_before(self._source, self._start + piece.start))

    def _first_margin(self) -> str:
        return self._margin(self._steps[0])


def _lines(script: Script, taken: Sequence[str]) -> list[str]:
    return (with_bullets(script.moves, taken) or f"{script.text}.").split("\n")


def _led(mark: str, lines: list[str]) -> list[str]:
    return [f"{mark} {lines[0]}", *(" " * (len(mark) + 1) + line for line in lines[1:])]


def _blank(text: bytes) -> str:
    return re.sub(r"[^\t]", " ", text.decode(errors="replace"))
