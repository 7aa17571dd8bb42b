"""Finding tactics by their shape, and rewriting them.

A shape is written as words with spaces between them:

    rewrite  <-  ;    that token
    ( … )             parentheses, with the shape of what they hold
    $x                one node, called x; the same text wherever x stands, unless x is `_`
    $x:NAME|,         one of these classes or tokens
    $x:~&|%           a node that holds none of these tokens
    $x*  $x+  $x?     any number of such nodes, at least one, at most one; as many as fit
    ^  $  $;          the start of the text, its end, and the end of a clause

No node but one of the class ANY is, or holds, a semicolon.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.tree import Node

Parts = Mapping[str, Node]

_CLASSES: dict[str, Callable[[Node], bool]] = {
    "ANY": lambda _: True,
    "NAME": lambda x: x.kind is Kind.NAME,
    "NUMBER": lambda x: x.kind is Kind.NUMBER,
    "TERM": lambda x: x.kind in (Kind.NAME, Kind.NUMBER) or x.is_group("("),
    "PARENS": lambda x: x.is_group("("),
    "BRACKETS": lambda x: x.is_group("["),
    "BINDING": lambda x: x.is_group("(") and x.inner[1:].head == ":=",  # as in `with (x := 0)`
}
_HOLE = re.compile(r"( ?)\$(\w+)")
_COUNTS = {"*": (0, None), "+": (1, None), "?": (0, 1)}


class Match(NamedTuple):
    """A run that has a shape, and what each of the shape's variables stands for."""

    whole: Node
    parts: Parts

    def expanded(self, template: str) -> str:
        """A template with each `$x` filled in. An empty part takes the space before it along."""
        return _HOLE.sub(lambda x: (text := self.parts[x[2]].text) and x[1] + text, template)

    def rewritten(self, template: str) -> str:
        """The whole text, with a template in place of the run."""
        return self.whole.replaced(self.expanded(template)) if template else self.whole.removed()


class _Variable(NamedTuple):
    """A word of a shape that stands for some nodes. A plain token is a nameless one."""

    name: str
    allowed: Sequence[str]
    barred: Sequence[str] = ()
    least: int = 1
    most: int | None = 1

    def takes(self, node: Node) -> bool:
        is_allowed = not self.allowed or any(
            _CLASSES[each](node) if each in _CLASSES else node.text == each for each in self.allowed
        )
        return is_allowed and not (self.barred and node.find(*self.barred))


_Element = _Variable | str | list["_Element"]  # a string is an anchor, and a list parentheses


class Shape:
    """The form of a tactic or of a part of one, in the notation above."""

    def __init__(self, written: str) -> None:
        self._elements = _elements(iter(written.split()))

    def fullmatch(self, run: Node, known: Parts | None = None) -> Match | None:
        """`known` has the variables that an earlier match has settled."""
        found = _matches([*self._elements, "$"], run, 0, known or {}, run)
        return next((Match(run, parts) for _, parts in found), None)

    def search(self, tactic: Node) -> Iterator[Match]:
        """The runs of this shape outside all brackets, and then those inside."""
        for run in (node.inner for node in tactic.walk() if node.children):
            for start in range(len(run.children)):
                if found := next(_matches(self._elements, run, start, {}, tactic), None):
                    yield Match(run[start : found[0]], found[1])


def rules(*pairs: tuple[str, str]) -> list[tuple[Shape, str]]:
    """Shapes, each with the template that it is rewritten to."""
    return [(Shape(written), template) for written, template in pairs]


def _elements(words: Iterable[str]) -> list[_Element]:
    found: list[_Element] = []
    for word in words:
        if word == ")":
            break
        if word == "(":
            found.append(_elements(words))
        elif word in ("^", "$", "$;"):
            found.append(word)
        else:
            found.append(_variable(word[1:]) if word[0] == "$" else _Variable("_", [word]))
    return found


def _variable(word: str) -> _Variable:
    word, counts = (word[:-1], _COUNTS[word[-1]]) if word[-1] in _COUNTS else (word, (1, 1))
    name, _, tests = word.partition(":")
    allowed, barred = ([x for x in each.split("|") if x] for each in tests.partition("~")[::2])
    return _Variable(name, allowed, barred if allowed == ["ANY"] else [";", *barred], *counts)


def _matches(
    elements: Sequence[_Element], run: Node, at: int, parts: Parts, root: Node
) -> Iterator[tuple[int, Parts]]:
    """Each way in which the children from a position fit: where they end, and the variables."""
    if not elements:
        yield at, parts
        return
    first, rest, nodes = elements[0], elements[1:], run.children
    if isinstance(first, str):
        is_end = at == len(nodes)
        if first == "$;":
            holds = is_end or nodes[at].text in (";", "|", "||")
        else:
            holds = run is root and (is_end if first == "$" else not at)
        yield from _matches(rest, run, at, parts, root) if holds else ()
    elif isinstance(first, list):
        if at < len(nodes) and nodes[at].is_group("("):
            inner = nodes[at].inner
            for _, more in _matches([*first, "$"], inner, 0, parts, inner):
                yield from _matches(rest, run, at + 1, more, root)
    else:
        last = at
        while last < len(nodes) and last - at != first.most and first.takes(nodes[last]):
            last += 1
        for stop in range(last, at + first.least - 1, -1):
            if first.name == "_":
                yield from _matches(rest, run, stop, parts, root)
            elif parts.get(first.name, part := run[at:stop]).text == part.text:
                yield from _matches(rest, run, stop, {**parts, first.name: part}, root)
