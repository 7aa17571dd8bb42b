"""What the names and the notations in a pattern may stand for, by how stored statements print."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from tactician_store.candidates.wording import last_name
from tactician_store.exports import Spelling
from tactician_store.find.keys import key
from tactician_store.syntax.lexer import NAME

HOLE = ""
Shape = tuple[str, ...]  # a notation's tokens, with HOLE for each argument

_TOKEN = re.compile(rf"[?\\]?{NAME}|\d+|%\w+|[(){{}}\[\],;]|(?:(?!\?[^\W\d])[^\w\s(){{}}\[\],;])+")
_DELIMITED = re.compile(r"\((.*)\)%(\w+)|(.*)%(\w+)")
_ARGUMENT = re.compile(r"argument_(\d+)|hidden_")


class Meaning(NamedTuple):
    """A global behind a notation."""

    head: int
    positions: tuple[int | None, ...]  # of each hole among its explicit arguments
    scope: str  # the key that it was printed with, if any


def tokens(text: str) -> list[str]:
    return _TOKEN.findall(text)


def is_name(token: str) -> bool:
    return token[0].isalpha() or (token[0] == "_" and token != "_")


class Notations:
    def __init__(self, spellings: Iterable[Spelling]) -> None:
        self.globals = defaultdict[str, set[str]](set)  # canonical names, by a last name
        self.meanings = defaultdict[Shape, set[Meaning]](set)
        self._coercions = set[int]()
        for each in spellings:
            self.globals[last_name(each.canonical)].add(each.canonical)
            self._add(each)
        self._by_opening = defaultdict[Shape, list[Shape]](list)
        for shape in sorted(self.meanings, key=lambda shape: (-len(shape), shape)):
            self._by_opening[shape[: 1 + (shape[0] == HOLE)]].append(shape)

    @property
    def coercions(self) -> frozenset[int]:
        return frozenset(self._coercions)

    def opening_with(self, *opening: str) -> list[Shape]:
        """The shapes that start with a token, or with a hole and a token, longest first."""
        return self._by_opening.get(opening, [])

    def _add(self, spelling: Spelling) -> None:
        found = _DELIMITED.fullmatch(spelling.text)
        text, scope = (
            (found[1] or found[3] or "", found[2] or found[4]) if found else (spelling.text, "")
        )
        words = tokens(text)
        holes = [hole for word in words if (hole := _ARGUMENT.fullmatch(word))]
        shape = tuple(HOLE if _ARGUMENT.fullmatch(word) else word for word in words)
        if shape == (HOLE,):
            self._coercions.add(key(spelling.canonical))
        elif shape and shape[0] and is_name(shape[0]) and not any(shape[1:]):
            self.globals[last_name(shape[0])].add(spelling.canonical)  # perhaps an abbreviation
        elif any(shape[:2]) and shape[0] != "@" and (shape[0] != "(" or "," in shape):
            positions = tuple(None if hole[1] is None else int(hole[1]) for hole in holes)
            self.meanings[shape].add(Meaning(key(spelling.canonical), positions, scope))
