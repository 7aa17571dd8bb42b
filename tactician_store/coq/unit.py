"""A source file, with all that Coq must be told to read it."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Unit:
    """Coq is started as `coqtop ARGUMENTS -topfile TOPFILE` and made to read `path`."""

    path: Path  # absolute
    shown: str  # how messages name it
    topfile: Path  # lies under a load path in `arguments`, which gives it its logical name
    arguments: tuple[str, ...]  # absolute load paths, and flags
