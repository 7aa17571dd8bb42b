"""Reading a pattern such as `?a + ?b = ?b + ?a`, with no Coq."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from tactician_store.errors import TacticianStoreError
from tactician_store.find import forms
from tactician_store.find.forms import Forms, Vocabulary
from tactician_store.find.nodes import Form, Pattern
from tactician_store.find.notations import HOLE, Shape, is_name, tokens
from tactician_store.terms import Kind

_MOST_TOKENS, _MOST_DIGITS, _MOST_TRIALS = 100, 20, 5000
# Coq's usual levels. A higher one binds less tightly.
_OPERATORS = {
    30: "^",
    40: "* / mod && ÷ %/ %% ∘ ∩ ⋅",
    50: "+ - || ∪ ∖",
    60: "++ :: <$>",
    70: "= <> < <= > >= =? <? <=? >? >=? ?= == != ≠ ≤ ≥ ≡ ∈ ∉ ⊆ ⊂ \\in \\notin %|",
    80: "/\\ ∧ ∗",
    85: "\\/ ∨",
    95: "<-> ↔",
    99: "-> → -∗ ⊢ ⊣⊢",
}
_LEVELS = {operator: level for level, some in _OPERATORS.items() for operator in some.split()}
_OTHER_LEVEL, _RELATION, _WHOLE = 55, 70, 200
_TO_THE_LEFT = (40, 50, _OTHER_LEVEL, _RELATION)
_CHAINED = ("<", "<=", "≤")
_PREFIX_LEVELS = {"~": 75, "¬": 75, "-": 35, "/": 35, "~~": 35}
_BINDERS = {"forall": ",", "∀": ",", "exists": ",", "∃": ",", "fun": "=>", "λ": ","}
_CLOSING = frozenset((")", "]", "}", ",", ";", "|-", ":"))
_VARIABLE = re.compile(r"_|\?\w.*|[a-z][\d']*")


class Condition(NamedTuple):
    forms: Forms
    is_conclusion: bool


class _UnreadableError(Exception):
    pass


def read_pattern(text: str, vocabulary: Vocabulary) -> list[Condition]:
    """Commas part conditions that must all hold. After `|-` comes the conclusion."""
    words = tokens(text.removeprefix("\ufeff").strip().removesuffix("."))
    if len(words) > _MOST_TOKENS or any(x.isdigit() and len(x) > _MOST_DIGITS for x in words):
        raise TacticianStoreError(
            f"a pattern may have {_MOST_TOKENS} tokens, and numbers of {_MOST_DIGITS} digits. "
            "Shorten it."
        )
    reader = _Reader(["|-", *words[1:]] if words[:1] == ["⊢"] else words, vocabulary)
    try:
        found = list(reader.conditions())
    except _UnreadableError:
        place = f"at `{words[reader.furthest]}`" if words[reader.furthest :] else "to its end"
        raise TacticianStoreError(
            f"cannot read the pattern {place}. Write a term with `_` or `?a` for its unknown "
            "parts, such as 'length (_ ++ _)'."
        ) from None
    if not vocabulary.unknown and not any(_names_something(each.forms) for each in found):
        raise TacticianStoreError(
            "that pattern fits everything. Put a name or an operator in it, as in '_ + 0'."
        )
    return found


def read_term(text: str, vocabulary: Vocabulary) -> Pattern:
    """A whole statement, in which each variable is known by its name."""
    try:
        return _Reader(tokens(text), vocabulary).whole()
    except _UnreadableError:
        raise TacticianStoreError("cannot read the statement.") from None


def _names_something(pattern: Pattern) -> bool:
    return not isinstance(pattern, str) and any(
        not isinstance(form.heads, str) or any(_names_something(x) for _, x in form.arguments)
        for form in pattern
    )


class _Reader:
    def __init__(self, words: list[str], vocabulary: Vocabulary) -> None:
        self._words, self._vocabulary = words, vocabulary
        self._shapes = vocabulary.notations.opening_with
        self._at = self.furthest = self._trials = 0
        self._scope, self._stop, self._bound = "", "", set[str]()

    def conditions(self) -> Iterator[Condition]:
        while self._next:
            is_conclusion = self._takes("|-")
            if not isinstance(pattern := self._term(_WHOLE), str):
                yield Condition(pattern, is_conclusion)
            if self._next not in ("", "|-"):
                self._expect(",")

    def whole(self) -> Pattern:
        term = self._term(_WHOLE)
        if self._next:
            raise _UnreadableError
        return term

    @property
    def _next(self) -> str:
        return self._words[self._at] if self._words[self._at :] else ""

    def _take(self) -> str:
        if not (word := self._next):
            raise _UnreadableError
        self._at += 1
        self.furthest = max(self.furthest, self._at)
        return word

    def _takes(self, word: str) -> bool:
        return self._next == word and bool(self._take())

    def _expect(self, word: str) -> None:
        if not self._takes(word):
            raise _UnreadableError

    def _until(self, stop: str) -> Pattern:
        around, self._stop = self._stop, stop
        try:
            return self._term(_WHOLE)
        finally:
            self._stop = around

    def _term(self, limit: int) -> Pattern:
        self._trials += 1
        if self._trials > _MOST_TRIALS:  # notations that start alike can make them multiply
            raise _UnreadableError
        left, compared = self._operand(), None
        while self._is_operator() and (level := _LEVELS.get(self._next, _OTHER_LEVEL)) <= limit:
            shapes = [x for x in self._shapes(HOLE, self._next) if x[-1] == HOLE]
            inner = level - (level in _TO_THE_LEFT)
            found = self._first([*shapes, (HOLE, self._next, HOLE)], [left], inner)
            if found is None:
                raise _UnreadableError
            shape, (_, *others) = found
            if compared is not None and shape[1] in _CHAINED:  # as in a <= b < c
                left = forms.both(left, self._notation(shape, [compared, *others]))
            else:
                left = self._notation(shape, [left, *others])
            compared = others[-1] if shape[1] in _CHAINED else None
        return left

    def _is_operator(self) -> bool:
        word = self._next
        if not word or word in _CLOSING or word == self._stop or word in "([{":
            return False
        if is_name(word) or word.isdigit() or _VARIABLE.fullmatch(word):
            return word in _LEVELS
        return bool(word in _LEVELS or self._shapes(HOLE, word) or not self._shapes(word))

    def _operand(self) -> Pattern:
        if self._next in _BINDERS:
            return self._binding(self._take())
        prefixes = [x for x in self._shapes(self._next) if x[-1] == HOLE and not is_name(x[0])]
        prefixes += [(self._next, HOLE)] * (self._next in _PREFIX_LEVELS)
        if found := self._first(prefixes, [], _PREFIX_LEVELS.get(self._next, 10)):
            return self._notation(*found)
        name, start, head = self._next, self._at, self._atom()
        is_bare, arguments = self._at == start + 1, []
        while self._next not in ("", self._stop, *_CLOSING) and not self._is_operator():
            arguments.append(self._atom())
        if not arguments:
            return head
        if isinstance(head, str):
            return (Form(head, tuple(enumerate(arguments, -len(arguments)))),)
        if not (is_bare and is_name(name)):
            raise _UnreadableError
        return self._vocabulary.named(name, arguments)

    def _binding(self, keyword: str) -> Pattern:
        names, is_type = [], False
        while (word := self._take()) != _BINDERS[keyword]:
            is_type = word == ":" or (is_type and word not in ")}")
            names += [word] * (not is_type and (is_name(word) or word == "_"))
        self._bound.update(names)
        body = self._term(_WHOLE)
        for _ in names if keyword not in ("forall", "∀") else ():
            is_function = keyword in ("fun", "λ")
            body = forms.of_kind(Kind.FUN, "_", body) if is_function else forms.existential(body)
        return body

    def _atom(self) -> Pattern:
        found = self._primary()
        if self._next.startswith("%") and self._next[1:].isalpha():
            self._take()
        while self._is_operator() and (
            postfix := self._first([x for x in self._shapes(HOLE, self._next) if x[-1]], [found], 0)
        ):
            found = self._notation(*postfix)
        return found

    def _primary(self) -> Pattern:
        word = self._next
        if _VARIABLE.fullmatch(word) or word in self._bound:
            return self._take().removeprefix("?")
        if word.isdecimal():
            return self._vocabulary.number(int(self._take()), self._delimiter(self._at))
        if word and is_name(word):
            return self._vocabulary.named(self._take(), ())
        if word == "(":
            return self._in_parentheses()
        start, spelled = self._at, self._first([x for x in self._shapes(word) if x[-1]], [], 0)
        found, stop = self._notation(*spelled) if spelled else (), self._at
        if word == "[":  # which may be a list too
            self._at = start + 1
            with suppress(_UnreadableError):
                items = [] if self._next == "]" else self._items(";")
                self._expect("]")
                return forms.listed(items) + (found if self._at == stop else ())
        if not spelled:
            raise _UnreadableError
        self._at = stop
        return found

    def _in_parentheses(self) -> Pattern:
        self._expect("(")
        around, end, depth = self._scope, self._at, 1
        while depth and self._words[end:]:
            depth, end = depth + (self._words[end] == "(") - (self._words[end] == ")"), end + 1
        self._scope = self._delimiter(end)
        found, *others = self._items(",")
        for other in others:
            found = forms.applied("Coq.Init.Datatypes.pair", found, other)
        self._expect(")")
        self._scope = around
        return found

    def _delimiter(self, at: int) -> str:
        """The scope that is written at a token, or else the one around."""
        word = self._words[at] if self._words[at:] else ""
        return word[1:] if word.startswith("%") and word[1:].isalpha() else self._scope

    def _items(self, mark: str) -> list[Pattern]:
        found = [self._until(mark)]
        while self._takes(mark):
            found.append(self._until(mark))
        return found

    def _first(
        self, shapes: list[Shape], given: list[Pattern], last: int
    ) -> tuple[Shape, list[Pattern]] | None:
        """The first shape that the text has here, and its arguments. `last` is the last's level."""
        start, scope, unknown = self._at, self._scope, len(self._vocabulary.unknown)
        for shape in shapes:
            arguments = list(given)
            try:
                for at, word in list(enumerate(shape))[len(given) :]:
                    if word:
                        self._expect(word)
                    elif shape[at + 1 :]:
                        stop = shape[at + 1]
                        arguments.append(self._until(stop) if stop else self._atom())
                    else:
                        arguments.append(self._term(last))
            except _UnreadableError:
                self._at, self._scope = start, scope
                del self._vocabulary.unknown[unknown:]
            else:
                return shape, arguments
        return None

    def _notation(self, shape: Shape, arguments: list[Pattern]) -> Forms:
        return self._vocabulary.notation(shape, arguments, self._scope)
