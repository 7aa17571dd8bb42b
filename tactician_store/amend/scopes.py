"""Naming a notation's scope, where a library has given that notation one more meaning."""

from collections.abc import Iterator

from tactician_store.changes.rules import terms_in
from tactician_store.errors import ErrorInfo
from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.tactics import body
from tactician_store.syntax.tree import Node

# The types whose scopes have keys of the same name.
_KEYS = ("Z", "N", "Q", "R", "nat", "positive", "list", "string", "bool")


def with_scopes(sentence: str, at: int, error: ErrorInfo) -> Iterator[str]:
    """The term around an ill-typed argument, and those with its operator, in that type's scope.

    `at` is the character at which the argument starts.
    """
    terms = [term for term in terms_in(body(sentence)) if _operator(term)]
    around = [term for term in terms if term.start <= at < term.stop]
    for key in (each for each in _KEYS if around and error.mentions(each)):
        alike = [term for term in terms if _operator(term) == _operator(around[-1])]
        outer = [x for x in alike if not any(y.start <= x.start < y.stop and x != y for y in alike)]
        for some in (outer, around[-1:]):
            yield body(sentence).edited(dict(_in_scope(term, key) for term in some))


def _in_scope(term: Node, key: str) -> tuple[Node, str]:
    groups = (x for x in body(term.source).walk() if x.is_group("("))
    place = term.start, term.stop
    group = next((x for x in groups if (x.inner.start, x.inner.stop) == place), None)
    return group or term, f"({term.text})%{key}"


def _operator(term: Node) -> str:
    return "".join(x.text for x in term.children if x.kind is Kind.SYMBOL and x.text != "%")
