"""The tacticals, arguments, intro patterns and names in a tree. Coq judges what is made of them."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import pairwise

from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.tree import Node, parse

_KEYWORDS = frozenset(
    ("in", "as", "at", "by", "with", "using", "eqn", "into", "then", "else", "end", "first", "last")
)
_AFTER_PATTERN = ("eqn", "in", "using", "by", "at", ",", ";", ":", ":=")
_BEFORE_PATTERN = ("intro", "intros", "eintros", "as", "=>", "have")
_MODIFIERS = ("Local", "Global", "Program", "#", "Polymorphic")
_GREEDY = ("now", "by", "let", "intuition", "dintuition", "firstorder", "tryif")


def body(sentence: str) -> Node:
    """A sentence less its full stop."""
    tree = parse(sentence)
    return tree[:-1] if tree.children and not tree.children[-1].text.strip(".") else tree


def command(sentence: str) -> str:
    """A sentence's first word, after any attributes."""
    words = (x.text for x in parse(sentence).children if not x.is_group("["))
    return next((word for word in words if word not in _MODIFIERS), "")


def outer_clauses(sentence: str) -> list[Node]:
    """The tactics that `;` joins outside all brackets."""
    return body(sentence).split(";")


@lru_cache(maxsize=1 << 12)
def clauses(sentence: str) -> tuple[Node, ...]:
    """The tactics that `;` joins, also within the branches of `; [ | ]`, in order.

    One that has a `match` is followed by the tactics in the arms of that.
    """
    return tuple(_clauses(body(sentence)))


def _clauses(tactic: Node) -> Iterator[Node]:
    for clause in tactic.split(";"):
        if len(clause.children) == 1 and clause.children[0].is_group("["):
            for branch in branches(clause.children[0]):
                yield from _clauses(branch)
        elif clause.children:
            yield clause
            for arm in (arm for child in clause.children for arm in _arms(child)):
                yield from _clauses(arm)


def _arms(node: Node) -> Iterator[Node]:
    """What follows each `=>` of a `match`."""
    for arm in branches(node) if node.head.endswith("match") else ():
        if arrow := next((x for x in arm.children if x.text == "=>"), None):
            yield arm.after(arrow)


def brackets(within: Node) -> list[Node]:
    """Each `[a | b]`, whether of tactics or of patterns, outer ones first."""
    return [node for node in within.walk() if node.is_group("[")]


def branches(group: Node) -> list[Node]:
    first, *others = group.inner.split("|")
    return [first if first.children else group[1:1], *others]


def is_greedy(tactic: str) -> bool:
    """Whether a tactic may take in what is put after it with a semicolon."""
    return parse(tactic).find(*_GREEDY) is not None


def arguments(run: Node, *, in_term: bool = False) -> list[Node]:
    """The names, numbers and terms in parentheses that a run starts with.

    Each has its `@`, its scope and its projections. With `in_term`, lists, strings and a pattern's
    `?x` count too.
    """
    found, nodes, at = [], run.children, 0
    marks = ("@", "?") if in_term else ("@",)
    while at < len(nodes):
        first, at = at, at + (nodes[at].text in marks and at + 1 < len(nodes))
        is_word = nodes[at].kind in (Kind.NAME, Kind.NUMBER) and nodes[at].text not in _KEYWORDS
        is_literal = in_term and (nodes[at].kind is Kind.STRING or nodes[at].is_group("["))
        if not (is_word or is_literal or nodes[at].is_group("(")):
            break
        at += 2 * (nodes[at].text == "ltac" and at + 2 < len(nodes))
        at += 1
        while _is_suffix(*nodes[at : at + 2]):
            at += 2
        found.append(run[first:at])
    return found


def _is_suffix(mark: Node | None = None, word: Node | None = None) -> bool:
    if mark is None or word is None or mark.lead or word.lead:
        return False
    return (mark.text, word.kind) in (("%", Kind.NAME), (".", Kind.NUMBER))


def mentions(clause: Node) -> list[Node]:
    """The names in a clause, less the word that it starts with, keywords and scopes."""
    tokens = clause.tokens()
    scopes = {b for a, b in pairwise(tokens) if a.text in ("%", ".") and not b.lead}
    names = (x for x in tokens if x.kind is Kind.NAME and x not in scopes)
    return [x for x in names if x.text not in _KEYWORDS and x.text != "_"][1:]


def as_clauses(tactic: Node) -> list[Node]:
    """Each `as` outside all brackets, with the intro pattern after it."""
    words = [child.text for child in tactic.children]
    ends = [at for at, word in enumerate(words) if word in _AFTER_PATTERN]
    starts = (at for at, word in enumerate(words) if word == "as")
    return [tactic[at : next((end for end in ends if end > at), None)] for at in starts]


def intro_patterns(sentence: str) -> list[Node]:
    """The runs of patterns after `intros`, `as` and SSReflect's `=>`."""
    found = []
    for clause in clauses(sentence):
        words = [child.text for child in clause.children]
        for start in (at + 1 for at, word in enumerate(words) if word in _BEFORE_PATTERN):
            ends = (at for at in range(start, len(words)) if words[at] in _AFTER_PATTERN)
            found.append(clause[start : next(ends, None)])
    return found


def binders(pattern: Node) -> Iterator[Node]:
    """The places at which an intro pattern names something: `x`, `?x` and `?`."""
    for item in pattern.items():
        nodes = item.children
        for at, node in enumerate(nodes):
            before = nodes[at - 1].text if at else ""
            if node.text == "?":
                is_prefix = any(x.kind is Kind.NAME for x in nodes[at + 1 : at + 2])
                yield item[at : at + 1 + is_prefix]
            elif node.kind is Kind.GROUP and before != "%":
                yield from binders(node.inner)
            elif node.kind is Kind.NAME and node.text != "_" and before not in ("?", "%"):
                yield node


def used_names(tree: Node) -> list[Node]:
    """The names in a sentence, less that of a tactic which it defines."""
    pairs = pairwise([tree, *tree.tokens()])
    return [b for a, b in pairs if b.kind is Kind.NAME and a.text != "Ltac"]


def with_names(text: str, names: Mapping[str, str]) -> str:
    """The text with other names. Comments and strings stay as they are."""
    tree = parse(text)
    return tree.edited({x: names[x.text] for x in tree.tokens() if x.text in names})
