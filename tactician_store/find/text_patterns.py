"""Matching a pattern in a statement's text, for files that Coq has not read.

Both are read with the same reader, and a name or a notation fits only one that is spelled alike.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from tactician_store.candidates.wording import last_name
from tactician_store.errors import TacticianStoreError
from tactician_store.find import forms
from tactician_store.find.forms import Forms, Vocabulary
from tactician_store.find.keys import key
from tactician_store.find.nodes import Form, Pattern
from tactician_store.find.notations import HOLE, Notations, Shape
from tactician_store.find.pattern import read_pattern, read_term
from tactician_store.replay.declarations import Declaration
from tactician_store.syntax.lexer import without_comments

_ASCII = {"→": "->", "↔": "<->", "∧": "/\\", "∨": "\\/", "¬": "~", "≠": "<>", "≤": "<=", "≥": ">="}
_ARROW = frozenset([key(repr((HOLE, "->", HOLE)))])


class _Spelled(Vocabulary):
    def __init__(self) -> None:
        super().__init__(Notations(()), lambda name: {key(_full(last_name(name)))})

    def number(self, value: int, scope: str) -> Forms:
        return forms.applied(str(value))

    def notation(self, shape: Shape, arguments: Sequence[Pattern], scope: str) -> Forms:
        spelled = tuple(_ASCII.get(word, word) for word in shape)
        if spelled == (HOLE, "::", HOLE):
            return forms.applied(_full("cons"), *arguments)
        return forms.applied(repr(spelled), *arguments)


def _full(name: str) -> str:
    """The reader spells lists and pairs out with these."""
    return f"Coq.Init.Datatypes.{name}" if name in ("nil", "cons", "pair") else name


class TextPattern:
    def __init__(self, text: str) -> None:
        self._conditions = read_pattern(text, _Spelled())

    def fits(self, name: str, statement: str) -> bool:
        if (term := _claim(name, statement)) is None:
            return False
        conclusion = term
        while not isinstance(conclusion, str) and conclusion[0].heads == _ARROW:
            conclusion = conclusion[0].arguments[-1][1]
        return all(
            any(_fits(wanted, x, {}) for x in ([conclusion] if is_conclusion else _parts(term)))
            for wanted, is_conclusion in self._conditions
        )


@lru_cache(maxsize=1 << 16)
def _claim(name: str, statement: str) -> Pattern | None:
    after_name = without_comments(statement).partition(f" {name}")[2].removesuffix(".")
    with suppress(TacticianStoreError, RecursionError):
        if proposition := Declaration(name, after_name, "").proposition:
            return read_term(proposition, _Spelled())
    return None


def _parts(term: Pattern) -> Iterator[Pattern]:
    yield term
    for _, argument in () if isinstance(term, str) else term[0].arguments:
        yield from _parts(argument)


def _fits(wanted: Pattern, term: Pattern, bound: dict[str, Pattern]) -> bool:
    if isinstance(wanted, str):
        return wanted == "_" or bound.setdefault(wanted, term) == term
    if isinstance(term, str):
        return False
    ours, theirs = wanted[0], term[0]
    given = [argument for _, argument in theirs.arguments]
    if isinstance(ours.heads, str):
        head = theirs.heads if isinstance(theirs.heads, str) else (Form(theirs.heads),)
        is_same = _fits(ours.heads, head, bound)
    else:
        is_same = ours.heads == theirs.heads
    return (
        is_same
        and len(ours.arguments) <= len(given)
        and all(_fits(argument, given[at], bound) for at, argument in ours.arguments)
    )
