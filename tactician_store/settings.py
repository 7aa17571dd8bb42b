"""How to rank and search."""

from dataclasses import dataclass

LONGEST_SECONDS = 86_400  # of a timeout
DEFAULT_PREDICTOR = "learned"
DEFAULT_STRATEGY = "guided"


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """`limit` is None, "file" or "last:N". `timeout` is seconds of wall time for one lemma.

    `without` names sources of candidate tactics that are not to be used.
    """

    predictor: str = DEFAULT_PREDICTOR
    strategy: str = DEFAULT_STRATEGY
    limit: str | None = None
    timeout: float = 10.0
    without: tuple[str, ...] = ()


@dataclass(frozen=True)
class Target:
    """The lemma of a file that covers a line, or has a name, or both.

    With neither, it is every admitted lemma there, and `file` may be a folder.
    """

    file: str
    line: int | None = None
    name: str | None = None
