"""Choosing names for hypotheses."""

from collections.abc import Container
from itertools import chain, count


def fresh(name: str, taken: Container[str]) -> str:
    """The name, or if that is taken, its stem with the first number that is not."""
    stem = name.rstrip("0123456789")
    numbered = (f"{stem}{n}" for n in count())
    return next(each for each in chain([name], numbered) if each not in taken)
