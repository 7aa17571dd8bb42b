"""The order in which the rows that fit a query come."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from tactician_store.coq.prefixes import neutral
from tactician_store.find import names
from tactician_store.find.directory import Directory, is_under
from tactician_store.index.arrays import Array

_MOST_WORDS = 8
_LEAST_SHARE, _MOST_OF_ONE_SHARE = 0.55, 100
_SYNONYMS = (
    *("plus add sum +", "minus sub -", "times mult mul product *", "div divide /", "pow power ^"),
    *("append app cat ++", "cons ::", "le leq <=", "lt less <", "ge >=", "gt greater >"),
    *("eq equal equals =", "neq <>", "not ~", "and /\\", "or \\/", "iff <->"),
    *("rev reverse", "length len", "succ successor S", "zero 0", "one 1"),
    *("comm commutative commutes", "assoc associative"),
)
_ALIKE = {word: group.split() for group in _SYNONYMS for word in group.split()}


def synonyms(word: str) -> set[str]:
    """It is one of them."""
    return {word, *(_ALIKE.get(word.lower(), ()) if word != "s" else ())}


class Ranking:
    def __init__(self, directory: Directory) -> None:
        self._directory, self._short = directory, list(directory.by_name)
        is_data, is_alias = directory.kinds > 1, directory.is_alias
        depths = np.array([name.count(".") for name in directory.names], int)
        sizes, unused = directory.sizes, -directory.use
        self._by_use = _ranks(depths, is_alias, sizes, unused)
        # A statement's size counts more if no proof uses it, so that what people use comes early.
        self._by_size = _ranks(depths, is_alias, unused, sizes * (3 + (unused == 0)), is_data)

    def simplest(self, allowed: Array) -> Iterator[int]:
        return _in_order(np.flatnonzero(allowed), self._by_size)

    def shortest_proofs(self, allowed: Array) -> Iterator[int]:
        """A functor's lemma goes by its most used instance."""
        for row in _in_order(np.flatnonzero(allowed), self._directory.steps):
            is_named = self._directory.written[row]
            yield from [row] if is_named else list(self._directory.instances(row))[:1]

    def sharing(self, names: Sequence[str], allowed: Array) -> Iterator[int]:
        """The statements that mention most of some names, where a rare name counts for more."""
        having = np.array([self._directory.about(name) for name in names])
        weights = np.log(1 + len(allowed) / (1 + having.sum(axis=1)))
        shares = weights @ having / weights.sum()
        for share in np.unique(shares[allowed & (shares >= _LEAST_SHARE)])[::-1]:
            yield from islice(self.simplest(allowed & (shares == share)), _MOST_OF_ONE_SHARE)

    def like(self, text: str, allowed: Array) -> Iterator[int]:
        """The rows whose names hold a text, then those with its words, then those a slip away."""
        words = text.split()[:_MOST_WORDS]
        *qualifiers, last = (
            (neutral(text) if len(words) == 1 else text.replace(".", " ")).lower().split(".")
        )
        left, given = allowed.copy(), set[str]()

        def named(group: list[str]) -> Iterator[int]:
            given.update(group)
            rows = np.array([row for name in group for row in self._directory.by_name[name]], int)
            for row in _in_order(rows[left[rows]], self._by_use):
                full = neutral(self._directory.full_name(row)).lower() if qualifiers else ""
                if is_under(full, qualifiers):
                    left[row] = False
                    yield row

        for group in names.holding(last, self._short):
            yield from named(group)
        for row in self.simplest(left & np.all([self._has(word) for word in words], axis=0)):
            left[row] = False
            yield row
        for group in names.near(last, self._short, given):
            yield from named(group)

    def _has(self, word: str) -> Array:
        """For each row, whether its statement or its name has a word, or a synonym."""
        alike = synonyms(word)
        found = np.any([self._directory.about(each) for each in alike], axis=0)
        for name in (name for each in alike for name in self._by_word.get(each.lower(), ())):
            found[self._directory.by_name[name]] = True
        return np.asarray(found)

    @cached_property
    def _by_word(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self._short:
            for word in filter(None, re.split(r"[_\d']+", name)):
                found.setdefault(word, []).append(name)
        return {word: some for word, some in found.items() if len(word) > 1}


def _ranks(*keys: Array) -> Array:
    """Each row's place when they are sorted, by the last key first."""
    ranks = np.empty(len(keys[0]), np.int32)
    ranks[np.lexsort(keys)] = np.arange(len(ranks))
    return ranks


def _in_order(rows: Array, ranks: Array) -> Iterator[int]:
    return map(int, rows[ranks[rows].argsort(kind="stable")])
