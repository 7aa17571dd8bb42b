"""A script as an agent sends it, and the file as it would be with that script."""

import re
from textwrap import dedent
from typing import NamedTuple

from tactician_store.coq.lemma import Lemma
from tactician_store.coq.sentences import blank_before, line_before, line_end
from tactician_store.syntax.sentences import Piece, pieces

_ENDING = re.compile(rb"(Qed|Defined|Admitted)\s*\.")


class FileDraft(NamedTuple):
    """A file, with a script and `Admitted` in place of the rest of a proof."""

    source: bytes
    start: int  # of the script


class SentScript:
    """Its last sentence may lack its full stop. A `Proof.` before it and an ending after it go."""

    def __init__(self, text: str) -> None:
        given = text.removeprefix("\ufeff").replace("\r\n", "\n").encode(errors="replace").rstrip()
        self._text, found = given + b" .", _code(given + b" .")
        if not found or found[-1].stop < len(self._text):  # a comment or a string is left open
            self._pieces = [Piece("sentence", 0, len(given))]
            return
        if found[-1].start < len(given):
            self._text = given + b"."
            found[-1] = found[-1]._replace(stop=len(self._text))
        else:
            found.pop()
        if found and self._of(found[0]) == b"Proof.":
            found.pop(0)
        self._pieces = found[:-1] if found and _ENDING.fullmatch(self._of(found[-1])) else found

    @property
    def sentences(self) -> list[str]:
        return [self._of(each).decode() for each in self._pieces]

    def lines(self) -> list[str]:
        """As they were sent, or if there was only one, a sentence to each."""
        if not self._pieces:
            return []
        start, stop = self._pieces[0].start, self._pieces[-1].stop
        if b"\n" in self._text[start:stop]:
            return dedent(blank_before(self._text, start) + self._text[start:stop].decode()).split(
                "\n"
            )
        lines, marks, lead = list[str](), list[str](), ""
        for piece, text in zip(self._pieces, self.sentences, strict=True):
            if piece.kind == "sentence":
                lines.append(f"{lead or _margin(marks)}{text}")
                lead = ""
            elif text == "}" and lines and not lead:
                lines[-1] += " }"
                del marks[_last_brace(marks) or 0 :]
            else:
                own = marks[_last_brace(marks) or 0 :]
                if text in own and not text.endswith("{"):
                    del marks[len(marks) - len(own) + own.index(text) :]
                lead = f"{lead or _margin(marks)}{text} "
                marks.append(text)
        return [*lines, lead.rstrip()] if lead else lines

    def drafted(self, source: bytes, lemma: Lemma, cut: int) -> FileDraft:
        """With the script from the byte `cut` on."""
        eol, margin = line_end(source, lemma.body), blank_before(source, lemma.statement).encode()
        text, before = source[:cut].rstrip(), line_before(source, cut)
        if cut < lemma.last.start and not before.strip(b" \t-+*{}"):
            indent, gap = blank_before(source, cut).encode(), source[len(text) : cut]
        else:
            indent = margin + b"  "
            gap = eol + indent
        start = len(text)
        for line in self.lines():
            text, gap = text + (gap if line else eol) + line.encode(), eol + indent
        return FileDraft(text + eol + margin + b"Admitted." + source[lemma.last.stop :], start)

    def _of(self, piece: Piece) -> bytes:
        return self._text[piece.start : piece.stop]


def _code(text: bytes) -> list[Piece]:
    return [each for each in pieces(text) if each.kind != "comment"]


def _margin(marks: list[str]) -> str:
    return "".join(" " * (len(mark) + 1) for mark in marks)


def _last_brace(marks: list[str]) -> int | None:
    return max((at for at, mark in enumerate(marks) if mark.endswith("{")), default=None)
