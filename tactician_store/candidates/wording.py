"""The words of a tactic's text."""

from collections.abc import Mapping
from functools import lru_cache

from tactician_store.syntax.lexer import cut_at_names

_ERRATIC = frozenset({"intuition", "dintuition", "firstorder"})
_WRAPPERS = frozenset({"now", "try", "repeat", "by", "solve", "progress", "do"})


@lru_cache(maxsize=1 << 16)
def pieces(text: str) -> tuple[str, ...]:
    """The text cut so that names and strings stand at the odd positions."""
    return tuple(cut_at_names(text))


def renamed(text: str, names: Mapping[str, str]) -> str:
    return "".join([names.get(piece, piece) for piece in pieces(text)])


@lru_cache(maxsize=1 << 16)
def verb(text: str) -> tuple[str, str]:
    """The word that wraps a tactic, such as `now`, if any, and the word that says what it does."""
    words = pieces(text)[1::2] or ("",)
    if words[0] in _WRAPPERS:
        return words[0], words[1] if len(words) > 1 else ""
    return "", words[0]


@lru_cache(maxsize=1 << 16)
def words(text: str) -> frozenset[str]:
    """The names in a tactic."""
    return frozenset(pieces(text)[1::2])


@lru_cache(maxsize=1 << 16)
def family(tactic: str) -> str:
    """Tactics that differ only in the lemmas after `using` share a tally."""
    start, using, _ = tactic.partition(" using ")
    return start + using


@lru_cache(maxsize=1 << 16)
def last_name(name: str) -> str:
    return name.rpartition(".")[2]


def is_erratic(tactic: str) -> bool:
    """Whether the goals that it leaves change with Coq's version and with the hints in force."""
    return not _ERRATIC.isdisjoint(words(tactic))


def is_induction(tactic: str) -> bool:
    return not words(tactic).isdisjoint(("induction", "elim", "fix"))
