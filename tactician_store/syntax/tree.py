"""A lossless tree of Coq text, and edits to it.

Notations extend Coq's grammar, so the tree holds only what none changes: sentences, brackets and
tokens. `tactics` reads tacticals and intro patterns off it. An edit gives the whole new text, in
which all that it does not touch is as it was.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from tactician_store.syntax.lexer import Kind, lex
from tactician_store.syntax.sentences import pieces

_CLOSERS = {"(": ")", "[": "]", "{": "}"} | dict.fromkeys(
    ("match", "lazymatch", "multimatch"), "end"
)
_CLOSING = frozenset(_CLOSERS.values())


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """A token, or a stretch of tokens, in the text `source`."""

    kind: Kind
    source: str
    start: int
    stop: int
    children: tuple[Node, ...] = ()
    lead: str = ""  # the blanks and comments before it
    trail: str = ""  # those that end the text, which only the root has

    def __repr__(self) -> str:
        return f"<{self.kind.name} {self.text!r}>"

    @property
    def text(self) -> str:
        return self.source[self.start : self.stop]

    @property
    def byte_span(self) -> tuple[int, int]:
        if self.source.isascii():
            return self.start, self.stop
        start = len(encoded(self.source[: self.start]))
        return start, start + len(encoded(self.text))

    @property
    def head(self) -> str:
        """The text of the first child: a tactic's first word, or a group's opening bracket."""
        return self.children[0].text if self.children else ""

    def is_group(self, opener: str) -> bool:
        return self.kind is Kind.GROUP and self.head == opener

    @property
    def inner(self) -> Node:
        """What a group encloses. Any other node is its own inside."""
        return self[1:-1] if self.kind is Kind.GROUP else self

    def __getitem__(self, which: slice) -> Node:
        """A run of its children. An empty one stands right after the child before."""
        first = which.indices(len(self.children))[0]
        at = self.children[first - 1].stop if first else self.start
        return _joined(Kind.RUN, self.source, self.children[which], at)

    def walk(self) -> Iterator[Node]:
        """Itself and all below it, in the order in which they start."""
        left = [self]
        while left:
            yield (node := left.pop())
            left += node.children[::-1]

    def tokens(self) -> list[Node]:
        return [x for x in self.walk() if not x.children and x.kind is not Kind.RUN]

    def find(self, *texts: str) -> Node | None:
        """The first token, at any depth, that is one of these."""
        return next((x for x in self.tokens() if x.text in texts), None)

    def path(self, node: Node) -> list[Node]:
        """The nodes that hold one below it, from itself down."""
        found = [self]
        while node not in (children := found[-1].children):
            found.append(next(x for x in children if x.start <= node.start < x.stop))
        return found

    def after(self, node: Node) -> Node:
        """What follows one below it, up to the bracket that closes around that."""
        run = self.path(node)[-1].inner
        return run[run.children.index(node) + 1 :]

    def split(self, separator: str) -> list[Node]:
        """The runs between the children that are a separator. `||` is two bars."""
        runs, first = [], 0
        for at, child in enumerate(self.children):
            if child.kind is Kind.SYMBOL and child.text in (separator, separator * 2):
                runs.append(self[first:at])
                if child.text != separator:
                    runs.append(Node(Kind.RUN, self.source, child.start + 1, child.start + 1))
                first = at + 1
        return [*runs, self[first:]]

    def items(self) -> list[Node]:
        """The runs that blanks and commas set apart, such as the rules of a `rewrite`."""
        found = []
        for run in self.split(","):
            starts = [at for at, child in enumerate(run.children) if child.lead or not at]
            found += [run[i:j] for i, j in zip(starts, [*starts[1:], None], strict=False)]
        return found

    def with_lead(self) -> Node:
        """A stand-in for it in an edit, which takes in the blanks before it."""
        return replace(self, start=self.start - len(self.lead) + len(self.lead.rstrip()))

    def printed(self) -> str:
        """Its tokens, each after its lead. For a root, that is the text that was parsed."""
        return "".join(x.lead + x.text for x in self.tokens()) + self.trail

    def replaced(self, new: str) -> str:
        return self.source[: self.start] + new + self.source[self.stop :]

    def prefixed(self, more: str) -> str:
        return self.replaced(more + self.text)

    def suffixed(self, more: str) -> str:
        return self.replaced(self.text + more)

    def removed(self) -> str:
        """The text without it and the blanks before it."""
        return self.with_lead().replaced("")

    def removed_up_to(self, following: Node) -> str:
        """The text without it and what separates it from the next in a list."""
        return self.source[: self.start] + self.source[following.start :]

    def removed_back_to(self, preceding: Node) -> str:
        """The text without it and what separates it from the one before in a list."""
        return self.source[: preceding.stop] + self.source[self.stop :]

    def swapped(self, other: Node) -> str:
        return self.edited({self: other.text, other: self.text})

    def edited(self, changes: Mapping[Node, str]) -> str:
        """The text with several nodes of this tree replaced at once. They may not overlap."""
        parts, done = list[str](), 0
        for node in sorted(changes, key=lambda x: (x.start, x.stop)):
            parts += self.source[done : node.start], changes[node]
            done = node.stop
        return "".join(parts) + self.source[done:]

    def cut_after(self) -> str:
        """The text as far as its end."""
        return self.source[: self.stop]


def run_of(nodes: Sequence[Node]) -> Node:
    """One node for some that follow one another."""
    return _joined(Kind.RUN, nodes[0].source, nodes, 0)


def without_item(items: Sequence[Node], at: int) -> str:
    """The text without one of several items of a list, and without its separator."""
    if at + 1 < len(items):
        return items[at].removed_up_to(items[at + 1])
    return items[at].removed_back_to(items[at - 1])


@lru_cache(maxsize=1 << 12)
def parse(text: str) -> Node:
    """A tactic, a term or one sentence, as a run. A bracket with no partner is a mere token."""
    return _root(text, _nodes(text, 0, len(text)))


def parse_sentences(source: bytes) -> Node:
    """A proof or a file, as a run of sentences and bullets. An unfinished sentence is a run."""
    text, found, done, at = decoded(source), [], 0, 0
    for kind, _, stop in pieces(source):
        if kind != "comment":
            start, at, done = at, at + len(decoded(source[done:stop])), stop
            role = Kind.SENTENCE if kind == "sentence" else Kind.BULLET
            found.append(_joined(role, text, _nodes(text, start, at), at))
    if rest := _nodes(text, at, len(text)):
        found.append(_joined(Kind.RUN, text, rest, at))
    return _root(text, found)


def decoded(text: bytes) -> str:
    """Bytes that are not UTF-8 survive this and `encoded`."""
    return text.decode(errors="surrogateescape")


def encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _nodes(text: str, start: int, stop: int) -> list[Node]:
    nodes, done = list[Node](), start
    awaited, openers = list[str](), list[int]()  # for each open group; the second are in `nodes`
    for kind, first, last in lex(text, start, stop):
        nodes.append(Node(kind, text, first, last, (), text[done:first]))
        word, done = text[first:last], last
        if word in _CLOSERS:
            awaited.append(_CLOSERS[word])
            openers.append(len(nodes) - 1)
        elif word in _CLOSING and word in awaited:
            while awaited.pop() != word:
                openers.pop()
            at = openers.pop()
            nodes[at:] = [_joined(Kind.GROUP, text, nodes[at:], first)]
    return nodes


def _joined(kind: Kind, text: str, nodes: Iterable[Node], at: int) -> Node:
    """One node over several. If there are none, it stands `at` a position."""
    if not (children := tuple(nodes)):
        return Node(kind, text, at, at)
    return Node(kind, text, children[0].start, children[-1].stop, children, children[0].lead)


def _root(text: str, nodes: Iterable[Node]) -> Node:
    root = _joined(Kind.RUN, text, nodes, 0)
    return replace(root, trail=text[root.stop :])
