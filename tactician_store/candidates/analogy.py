"""Carrying a proof over to a lemma with a like name: from add_0_l to mul_0_l, add becomes mul."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from tactician_store.candidates.wording import renamed


class Analogy(NamedTuple):
    likeness: float  # of the two lemmas' names, from 0 to 1
    swaps: dict[str, str]

    def carry(self, text: str, globals_: Sequence[str]) -> str:
        """A tactic with the words in its global names swapped."""
        if not self.swaps or not globals_:
            return text
        words = "|".join(map(re.escape, sorted(self.swaps, key=len, reverse=True)))
        pattern = re.compile(rf"(?<![^_.])(?:{words})(?![^_'])")
        swapped = {name: pattern.sub(lambda m: self.swaps[m[0]], name) for name in globals_}
        return renamed(text, swapped)


@lru_cache(maxsize=1 << 14)
def analogy(source: str, target: str) -> Analogy:
    ours, theirs = source.split("_"), target.split("_")
    if set(ours).isdisjoint(theirs):
        return Analogy(0.0, {})
    matcher = SequenceMatcher(None, ours, theirs, autojunk=False)
    if len(ours) == len(theirs):
        pairs = [(a, b) for a, b in zip(ours, theirs, strict=True) if a != b]
    else:
        pairs = [
            ("_".join(ours[i:j]), "_".join(theirs[k:m]))
            for change, i, j, k, m in matcher.get_opcodes()
            if change == "replace"
        ]
    pairs = [(a, b) for a, b in pairs if a and b] if len(pairs) <= 2 else []
    # Proofs of duals, such as min and max, exchange both names.
    return Analogy(matcher.ratio(), {b: a for a, b in pairs} | dict(pairs))
