"""The numbers under which a statement or a proof is filed, and those that a query looks for."""

import re
from collections.abc import Iterator
from functools import lru_cache
from zlib import crc32

import numpy as np

from tactician_store.candidates.wording import last_name, words
from tactician_store.coq.prefixes import neutral
from tactician_store.index.arrays import Array, distinct, places, spans
from tactician_store.records import Tactic
from tactician_store.syntax.lexer import NAME

TOKEN = re.compile(rf"{NAME}|\d+|[^\w\s(){{}}\[\],;.]+")
_OCAML_INTEGER = 2**63 - 1


class Places:
    """Where each key stands in an array."""

    def __init__(self, keys: Array) -> None:
        # Sorting numbers is several times as fast as sorting positions by them.
        pairs = np.sort(
            keys.astype(np.uint64) << np.uint64(32) | np.arange(len(keys), dtype=np.uint64)
        )
        ordered, self._positions = (
            (pairs >> np.uint64(32)).astype(np.uint32),
            pairs.astype(np.int32),
        )
        self._keys = distinct(ordered)
        self._starts = np.append(ordered.searchsorted(self._keys), len(keys))

    def of(self, keys: Array) -> Array:
        at, _ = places(self._keys, keys)
        first, stop = self._starts[at], self._starts[at + 1]
        return np.asarray(self._positions[spans(first, stop - first)])

    def counts(self, keys: Array) -> Array:
        found, (at, is_known) = np.zeros(len(keys), int), places(self._keys, keys)
        found[is_known] = self._starts[at + 1] - self._starts[at]
        return found


def key(text: str) -> int:
    return crc32(text.encode(errors="replace"))


def of_written(token: str) -> set[int]:
    """For a name, number or symbol in a statement's text."""
    return {key(".".join(token.split(".")[-count:])) for count in (1, 2) if token != "%"}


def mentioning(name: str) -> tuple[int, int]:
    """A statement has one of these if it mentions a name, in its text or behind a notation."""
    parts = name.split(".")[-2:]
    feature = _hash(parts[0]) if len(parts) == 1 else _mix(_hash(parts[0]), _hash(parts[1]))
    return key(".".join(parts)), feature & 0xFFFFFFFF


def of_tactic(tactic: Tactic) -> set[int]:
    names = words(tactic.text).difference(tactic.locals).union(full for _, full in tactic.globals)
    return {each for name in names for each in using(name)}


@lru_cache(maxsize=1 << 16)
def using(name: str) -> tuple[int, ...]:
    """A proof has all of these if it uses a name.

    Each qualifier counts alone, since a full name also holds the sections that were open.
    """
    return (key(last_name(name)), *map(key, _qualified(neutral(name))))


def _qualified(name: str) -> Iterator[str]:
    *qualifiers, last = name.split(".")
    return (f"{qualifier}.{last}" for qualifier in qualifiers)


# As in `coq_plugin/terms/outline.ml`, whose hashes of names are among a term's features.


def _mix(a: int, b: int) -> int:
    mixed = (a * 0x2545F4914F6CDD1D + b + 1) * 0x1E3779B97F4A7C15 & _OCAML_INTEGER
    return mixed ^ (mixed >> 29)


def _hash(name: str) -> int:
    value = 7
    for byte in name.encode(errors="replace"):
        value = _mix(value, byte)
    return value
