"""Statements as flat arrays of nodes, in which a pattern is matched in all places at once.

A node has a head and its explicit arguments, which come before it. Within one statement, equal
subterms are one node, so a bound variable goes by its binder's depth and not by its index.
"""

from typing import NamedTuple

import numpy as np

from tactician_store.find.keys import Places, key
from tactician_store.index.arrays import Array, Arrays, starts_of
from tactician_store.terms import Kind, Tree

_MOST_NODES = 5000  # of a statement that patterns are matched in
_NAMED = (Kind.GLOBAL, Kind.PROJECTION)


class Flat(NamedTuple):
    """The nodes of one statement."""

    heads: list[int]
    arities: list[int]
    children: list[int]  # how far each lies before its parent
    conclusion: int


NO_NODES = Flat([], [], [], 0)


def head_of(kind: Kind, name: object = "") -> int:
    return key(str(name) if kind in _NAMED else f"{kind} {name}")


def flattened(whole: Tree) -> Flat:
    if whole.size > _MOST_NODES:
        return NO_NODES
    flat, numbers = Flat([], [], [], 0), dict[tuple[int, ...], int]()

    def add(tree: Tree, depth: int) -> int:
        name = depth - int(tree.name) if tree.kind is Kind.BOUND else tree.name
        parts = [
            add(arg, depth + tree.binds(at))
            for at, arg in enumerate(tree.args)
            if not tree.is_implicit(at)
        ]
        node = head_of(tree.kind, name), *parts
        if (number := numbers.setdefault(node, len(numbers))) == len(flat.heads):
            flat.heads.append(node[0])
            flat.arities.append(len(parts))
            flat.children.extend(number - part for part in parts)
        return number

    add(whole, depth := 0)
    while whole.kind in (Kind.FORALL, Kind.ARROW, Kind.LET):
        whole, depth = whole.args[-1], depth + (whole.kind is not Kind.ARROW)
    return flat._replace(conclusion=add(whole, depth))


def columns(rows: list[Flat]) -> Arrays:
    return {
        "heads": np.array([x for row in rows for x in row.heads], np.uint32),
        "heads.lengths": np.array([len(row.heads) for row in rows], np.int32),
        "arities": np.array([x for row in rows for x in row.arities], np.int16),
        "children": np.array([x for row in rows for x in row.children], np.int16),
        "conclusion": np.array([row.conclusion for row in rows], np.int16),
    }


class Form(NamedTuple):
    """One of some heads, with patterns for some of its arguments."""

    heads: frozenset[int] | str  # or the name of a variable that stands for any head
    arguments: tuple[tuple[int, "Pattern"], ...] = ()  # a negative position counts from the end


# A variable, of which "_" differs each time, or some forms of which one must fit.
Pattern = str | tuple[Form, ...]


class _Fits(NamedTuple):
    at: Array  # positions among the nodes that were asked about
    values: dict[str, Array]  # for each of those, the node or the head that a variable stands for

    def only(self, kept: Array) -> "_Fits":
        return _Fits(self.at[kept], {name: each[kept] for name, each in self.values.items()})


class Nodes:
    """Those of many statements, each of which is known by its row. A coercion is looked through."""

    def __init__(self, columns: Arrays, coercions: frozenset[int]) -> None:
        self._heads, self._arities = columns["heads"], columns["arities"]
        self._children, self._first = columns["children"], starts_of(self._arities).astype(np.int32)
        self._starts, self._coercions = starts_of(columns["heads.lengths"]), _array(coercions)
        self._conclusions = (self._starts[:-1] + columns["conclusion"])[
            columns["heads.lengths"] > 0
        ]
        self._places = Places(self._heads)

    def rows(self, forms: tuple[Form, ...], *, is_conclusion: bool) -> Array:
        """For each row, whether a subterm of its statement fits, or its conclusion does."""
        found = np.zeros(len(self._starts) - 1, bool)
        for form in forms:
            if is_conclusion:
                nodes = self._conclusions
            elif isinstance(form.heads, str):
                nodes = np.flatnonzero(self._arities >= len(form.arguments))
            else:
                nodes = self._places.of(_array(form.heads))
            found[self._starts.searchsorted(nodes[self._fit(form, nodes).at], "right") - 1] = True
        return found

    def _fit_any(self, pattern: Pattern, nodes: Array) -> _Fits:
        if isinstance(pattern, str):
            return _Fits(np.arange(len(nodes)), {} if pattern == "_" else {pattern: nodes})
        fits = [each for form in pattern if len((each := self._fit(form, nodes)).at)]
        names = set.intersection(*(set(each.values) for each in fits)) if fits else set()
        values = {name: np.concatenate([each.values[name] for each in fits]) for name in names}
        return _Fits(np.concatenate([np.zeros(0, int), *(each.at for each in fits)]), values)

    def _fit(self, form: Form, nodes: Array) -> _Fits:
        if isinstance(form.heads, str):
            fits = _Fits(np.arange(len(nodes)), {f"{form.heads} applied": self._heads[nodes]})
        else:
            nodes, at = self._with_head(_array(form.heads), nodes)
            fits = _Fits(at, {})
        needed = max((max(at + 1, -at) for at, _ in form.arguments), default=0)
        fits = fits.only(self._arities[nodes[fits.at]] >= needed)
        for position, pattern in form.arguments:
            if not len(fits.at):
                break
            inner = self._fit_any(pattern, self._child(nodes[fits.at], position))
            fits, agree = fits.only(inner.at), np.ones(len(inner.at), bool)
            for name, values in inner.values.items():
                agree &= fits.values.setdefault(name, values) == values
            fits = fits.only(agree)
        return fits

    def _with_head(self, wanted: Array, nodes: Array) -> tuple[Array, Array]:
        """The nodes with coercions taken off, and the positions of those that have a head."""
        heads = self._heads[nodes]
        has = _among(heads, wanted)
        coerced = np.flatnonzero(~has & _among(heads, self._coercions))
        if len(coerced := coerced[self._arities[nodes[coerced]] > 0]):
            nodes = nodes.copy()
            nodes[coerced], at = self._with_head(wanted, self._child(nodes[coerced], -1))
            has[coerced[at]] = True
        return nodes, np.flatnonzero(has)

    def _child(self, nodes: Array, position: int) -> Array:
        return np.asarray(nodes - self._children[self._first[nodes + (position < 0)] + position])


def _array(heads: frozenset[int]) -> Array:
    return np.array(sorted(heads), np.uint32)


def _among(heads: Array, wanted: Array) -> Array:
    """A table of the low bits rules most out at once."""
    table = np.zeros(1 << 16, bool)
    table[wanted.astype(np.uint16)] = True
    found = table[heads.astype(np.uint16)]
    found[found] = np.isin(heads[found], wanted)
    return found
