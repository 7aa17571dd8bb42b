"""How to rank and search."""

from dataclasses import dataclass

DEFAULT_PREDICTOR = "learned"
DEFAULT_STRATEGY = "guided"


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """`limit` is None, "file" or "last:N". `timeout` is seconds of wall time for one lemma."""

    predictor: str = DEFAULT_PREDICTOR
    strategy: str = DEFAULT_STRATEGY
    limit: str | None = None
    timeout: float = 10.0


@dataclass(frozen=True)
class Target:
    """The lemma that covers a line of a file, or with no line, every admitted lemma there.

    A name, if given, must be the lemma's.
    """

    file: str
    line: int | None = None
    name: str | None = None
