"""Replacements of text, learned from one edit, that can be made in other places."""

from collections.abc import Collection, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from tactician_store.syntax.lexer import Kind, without_comments
from tactician_store.syntax.tactics import body
from tactician_store.syntax.tree import Node, parse, run_of

_BETWEEN_TERMS = frozenset(
    (":=", ":", "=>", "|", ",", "if", "then", "else", "with", "in", "match", "end", "->", "<->")
)
_LONGEST = 40  # tokens of a rule's old text
_MOST_TOKENS = 5000  # of a text that rules are learned from
_VARIABLE_LETTERS = 2  # a name that is no longer is taken for a variable's


class Rule(NamedTuple):
    """`new` in place of `old`. A variable stands for any name, number or term in parentheses."""

    old: str  # empty for a tactic that was put in
    new: str
    variables: frozenset[str] = frozenset()

    def everywhere(self, text: str) -> str:
        places, found = list(self._places(text)), dict[Node, str]()
        for place, new in places:
            if all(place.stop <= x.start or x.stop <= place.start for x in found):
                found[place] = new
        return parse(text).edited(found)

    def variants(self, text: str) -> list[str]:
        """The text with the rule used at every place, and then at each."""
        each = [place.replaced(new) for place, new in self._places(text)]
        return list(dict.fromkeys([self.everywhere(text), *each])) if each else []

    def _places(self, text: str) -> Iterator[tuple[Node, str]]:
        pattern, template = parse(self.old).children, parse(self.new)
        for run in parse(text).walk() if pattern else ():
            nodes = run.children
            for at in range(len(nodes) - len(pattern) + 1):
                values, some = dict[str, str](), nodes[at : at + len(pattern)]
                is_done = _text(nodes[at : at + len(template.children)]) == _text(template.children)
                if self._match(pattern, some, values) and not (is_done and self.old in self.new):
                    filled = {x: values[x.text] for x in template.tokens() if x.text in values}
                    yield run_of(some), template.edited(filled)

    def _match(
        self, pattern: Sequence[Node], nodes: Sequence[Node], values: dict[str, str]
    ) -> bool:
        def fits(wanted: Node, node: Node) -> bool:
            if wanted.text in self.variables:
                is_term = node.kind in (Kind.NAME, Kind.NUMBER) or node.is_group("(")
                return is_term and values.setdefault(wanted.text, node.text) == node.text
            if wanted.children:
                return self._match(wanted.children, node.children, values)
            return wanted.text == node.text

        return len(pattern) == len(nodes) and all(map(fits, pattern, nodes))


def between_terms(old: str, new: str) -> Iterator[Rule]:
    """From two versions of a definition: each term that has become another, then each part."""
    ours, theirs = (body(" ".join(without_comments(x).split())) for x in (old, new))
    if max(len(ours.tokens()), len(theirs.tokens())) <= _MOST_TOKENS:
        pairs = [x for x in _differing(ours, theirs, _BETWEEN_TERMS) if x[0].children[1:]]
        for a, b in pairs:
            is_applied = a.children[1].kind is not Kind.SYMBOL  # its first name is then no variable
            given = (x.text for x in a.tokens()[is_applied:] if x.kind is Kind.NAME)
            yield from filter(None, [_rule(a, b, {*given, *_short_names(a)})])
        for a, b in (smaller for pair in pairs for smaller in _least(*pair)):
            yield from filter(None, [_rule(a, b, set())])


def between_tactics(old: str, new: str, words: Collection[str]) -> Iterator[Rule]:
    """From a sentence and what it was changed to, the most specific first.

    `words` are names that are no variables, however short.
    """
    ours, theirs = (body(" ".join(without_comments(x).split())) for x in (old, new))
    if max(len(ours.tokens()), len(theirs.tokens())) > _MOST_TOKENS:
        return
    whole = _rule(ours, theirs, _short_names(ours).difference(words)) if ours.children else None
    yield from [whole] if whole and theirs.children else ()
    had = {_text(x.children) for x in ours.split(";")}
    clauses = theirs.split(";")
    if len(clauses) > len(ours.split(";")) or not ours.children:
        added = (x for x in clauses if x.children and _text(x.children) not in had)
        yield from (Rule("", x.text) for x in added if x.kind is Kind.RUN and x.head != "[")
    pairs = list(_differing(ours, theirs, (";", "|", "by")))
    pairs += [smaller for a, b in pairs for smaller in _least(a, b)]
    yield from filter(None, (_rule(a, b, _short_names(a).difference(words)) for a, b in pairs))


def terms_in(node: Node) -> Iterator[Node]:
    """The runs between keywords and brackets, outer ones first."""
    for run in _runs(node.inner, _BETWEEN_TERMS):
        yield run
        yield from (term for x in run.children if x.children for term in terms_in(x))


def _short_names(old: Node) -> set[str]:
    return {
        x.text for x in old.tokens() if x.kind is Kind.NAME and len(x.text) <= _VARIABLE_LETTERS
    }


def _rule(old: Node, new: Node, names: set[str]) -> Rule | None:
    """Those of the names that both texts have are its variables."""
    variables = names.intersection(x.text for x in new.tokens())
    is_vague = all(x.text in variables or x.text in "()" for x in old.tokens())
    if is_vague or len(old.tokens()) > _LONGEST:
        return None
    return Rule(old.text, new.text, frozenset(variables - {"_"}))


def _differing(old: Node, new: Node, marks: Collection[str]) -> Iterator[tuple[Node, Node]]:
    """The runs between marks that differ and stand for each other, outer ones first."""
    ours, theirs = _runs(old, marks), _runs(new, marks)
    for kind, i, j, k, m in _differences(ours, theirs):
        for a, b in zip(ours[i:j], theirs[k:m], strict=False) if kind == "replace" else ():
            if j - i == m - k or a.head == b.head:
                yield a, b
                groups = [[x for x in side.children if x.children] for side in (a, b)]
                for x, y in zip(*groups, strict=True) if len(groups[0]) == len(groups[1]) else ():
                    yield from _differing(x.inner, y.inner, marks)


def _runs(node: Node, marks: Collection[str]) -> list[Node]:
    """Each mark is a run too."""
    found, first = list[Node](), 0
    for at, child in enumerate(node.children):
        if child.text in marks:
            found += node[first:at], node[at : at + 1]
            first = at + 1
    return [run for run in (*found, node[first:]) if run.children]


def _least(old: Node, new: Node) -> Iterator[tuple[Node, Node]]:
    """Each change by itself. What was only put in or taken out comes with the word before it."""
    for kind, i, j, k, m in _differences(old.children, new.children):
        if kind == "replace":
            yield old[i:j], new[k:m]
        elif kind != "equal" and i and k:
            yield old[i - 1 : j], new[k - 1 : m]


def _differences(old: Sequence[Node], new: Sequence[Node]) -> list[tuple[str, int, int, int, int]]:
    ours, theirs = ([_text([x]) for x in side] for side in (old, new))
    return list(SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes())


def _text(nodes: Sequence[Node]) -> str:
    return " ".join(token.text for node in nodes for token in node.tokens())
