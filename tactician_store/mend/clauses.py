"""The parts of a sentence, told by its brackets and separators. Coq judges what is made of them."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from tactician_store.syntax.lexer import NAME

_MARK = re.compile(r'\(\*.*?\*\)|"[^"]*"|\|-|\|\||[()\[\]{};|]', re.DOTALL)
_ATOM = re.compile(rf"\s*(@?{NAME}(?:\.\d)*|\d+|\()")
_SCOPE = re.compile(r"(?:%\w+|\.\d)*")
_STOP_WORDS = frozenset(
    ("in", "as", "at", "by", "with", "using", "eqn", "into", "then", "else", "end", "first", "last")
)


class Part(NamedTuple):
    start: int
    stop: int

    def of(self, text: str) -> str:
        return text[self.start : self.stop]

    def replaced(self, text: str, new: str) -> str:
        return text[: self.start] + new + text[self.stop :]


class Bracket(NamedTuple):
    """`[a | b]`, with the span of each branch."""

    whole: Part
    branches: list[Part]


def body(sentence: str) -> Part:
    """Less its full stop."""
    return Part(0, len(sentence.rstrip(".").rstrip()))


@lru_cache(maxsize=1 << 12)
def clauses(sentence: str) -> list[Part]:
    """The tactics that `;` joins, also within the branches of `; [ | ]`, in order."""
    return list(_clauses(sentence, body(sentence)))


def outer_clauses(sentence: str) -> list[Part]:
    return _split(sentence, body(sentence), ";")


def _clauses(text: str, within: Part) -> Iterator[Part]:
    for part in _split(text, within, ";"):
        if part.of(text).startswith("[") and closing(text, part.start) == part.stop:
            for branch in _split(text, Part(part.start + 1, part.stop - 1), "|"):
                yield from _clauses(text, branch)
        elif part.stop > part.start:
            yield part


def brackets(text: str) -> list[Bracket]:
    found = []
    for mark in _MARK.finditer(text):
        if mark[0] == "[" and (stop := closing(text, mark.start())):
            branches = _split(text, Part(mark.end(), stop - 1), "|")
            found.append(Bracket(Part(mark.start(), stop), branches))
    return found


def closing(text: str, start: int) -> int | None:
    """The position after the bracket that closes the one at `start`."""
    depth = 0
    for mark in _MARK.finditer(text, start):
        if not (depth := depth + (mark[0] in ("(", "[", "{")) - (mark[0] in (")", "]", "}"))):
            return mark.end()
    return None


def atoms(text: str, start: int, stop: int) -> list[Part]:
    """The names, numbers and terms in parentheses that follow one another from a position."""
    found = []
    while (atom := _ATOM.match(text, start, stop)) and atom[1] not in _STOP_WORDS:
        end = closing(text, atom.start(1)) if atom[1] == "(" else atom.end()
        if end is None or end > stop or text.startswith("(*", atom.start(1)):
            break
        start = scope.end() if (scope := _SCOPE.match(text, end, stop)) else end
        found.append(Part(atom.start(1), start))
    return found


def mentions(text: str, within: Part) -> list[Part]:
    """The names in a clause, less the word that it starts with."""
    found = re.compile(rf"(?<![\w'.%]){NAME}").finditer(text, *within)
    return [Part(*x.span()) for x in found if x[0] not in _STOP_WORDS and x[0] != "_"][1:]


def words(text: str, within: Part) -> list[Part]:
    """What spaces and commas set apart outside all brackets, such as the items of a `rewrite`."""
    found, start, at = list[Part](), None, within.start
    while at < within.stop:
        if text[at].isspace() or text[at] == ",":
            found, start = found + ([] if start is None else [Part(start, at)]), None
        elif start is None:
            start = at
        at = (closing(text, at) or within.stop) if text[at] in "([{" else at + 1
    return found + ([] if start is None else [Part(start, min(at, within.stop))])


def prefixes(sentence: str, name: str) -> Iterator[str]:
    """Sentences that do what one does before it comes to a name, longest first."""
    found = re.search(rf"(?<![\w'.]){re.escape(name)}(?![\w'])", sentence)
    outer = outer_clauses(sentence)
    for clause in reversed(outer) if found else ():
        if found and clause.start <= found.start():
            stops = [w.stop for w in words(sentence, clause)[1:] if w.stop <= found.start()]
            is_list = "rewrite" in clause.of(sentence)
            for stop in stops[::-1][:1] if is_list or clause.stop <= found.start() else ():
                yield re.sub(r"^(by|now)\s", "", sentence[:stop]) + "."
            if clause.stop <= found.start():
                yield re.sub(r"^(by|now)\s", "", sentence[: clause.stop]) + "."


def _split(text: str, within: Part, separator: str) -> list[Part]:
    parts, start, depth = [], within.start, 0
    for mark in _MARK.finditer(text, *within):
        depth += (mark[0] in ("(", "[", "{")) - (mark[0] in (")", "]", "}"))
        if not depth and (mark[0] == separator or mark[0] == "||" == separator * 2):
            parts.append(_trimmed(text, start, mark.start()))
            if mark[0] == "||":
                parts.append(Part(mark.start() + 1, mark.start() + 1))
            start = mark.end()
    return [*parts, _trimmed(text, start, within.stop)]


def _trimmed(text: str, start: int, stop: int) -> Part:
    inner = text[start:stop]
    start += len(inner) - len(inner.lstrip()) if inner.strip() else 0
    return Part(start, start + len(inner.strip()))
