"""Fitting a stored tactic to a proof mode that names its hypotheses by strings, as Iris's does.

Those hypotheses are part of Coq's conclusion, which prints each as `"H" : P`.
"""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import combinations, islice

from tactician_store.candidates.wording import renamed, verb, words
from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.tree import parse

_DECLARED = re.compile(r'"([^\s"]+)" :')
_MOST_VARIANTS, _MOST_CHOICES = 3, 50


def declared(conclusion: str) -> list[str]:
    """The names of a printed goal's hypotheses, oldest first."""
    return _DECLARED.findall(conclusion)


@lru_cache(maxsize=1 << 12)
def mentioned(tactic: str) -> tuple[str, ...]:
    """The names in its strings that must be there already: all but those that it introduces."""
    found: dict[str, None] = {}
    for token in () if "intro" in verb(tactic)[1].lower() else parse(tactic).tokens():
        if token.text in ("as", ";"):
            break
        if token.kind is Kind.STRING:
            own = words(token.text[1:-1])
            found |= dict.fromkeys(sorted(own, key=token.text.index))
    return tuple(found)


def fitted(tactic: str, names: Sequence[str]) -> list[str]:
    """The tactic with a goal's names for those that the goal lacks. The likest come first."""
    lacking = [name for name in mentioned(tactic) if name not in names]
    free = [name for name in reversed(names) if name not in mentioned(tactic)]

    def likeness(choice: Sequence[str]) -> float:
        return sum(SequenceMatcher(None, *x).ratio() for x in zip(lacking, choice, strict=True))

    choices = (each[::-1] for each in islice(combinations(free, len(lacking)), _MOST_CHOICES))
    best = sorted(choices, key=likeness, reverse=True)[:_MOST_VARIANTS] if lacking else []
    return [_renamed(tactic, dict(zip(lacking, choice, strict=True))) for choice in best]


def _renamed(tactic: str, names: dict[str, str]) -> str:
    parts = tactic.split('"')
    return '"'.join(renamed(part, names) if at % 2 else part for at, part in enumerate(parts))
