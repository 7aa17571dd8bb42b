"""Carrying a tactic's global names from where it ran to where the user stands."""

from collections.abc import Callable, Iterator, Mapping

from tactician_store.coq.prefixes import neutral, unprefixed
from tactician_store.records import Tactic

Meanings = Callable[[str], Mapping[str, str]]  # of a name here: shortest names, by full name


def resolve(tactic: Tactic, meanings: Meanings) -> tuple[dict[str, str], dict[str, str]]:
    """What to write here for names that must change, and the full names of those that are missing.

    A name that stands for something else here, while its old meaning is not loaded, is left alone:
    libraries often prove the same lemma under the same name.
    """
    names, missing = {}, {}
    for written, full in tactic.globals:
        if (short := next(spellings_here(written, full, meanings), None)) is None:
            if not meanings(written):
                missing[written] = full
        elif short != written:
            names[written] = short
    return names, missing


def spellings_here(written: str, full: str, meanings: Meanings) -> Iterator[str]:
    """How to write a global here, if it is loaded."""
    if neutral(full) in map(neutral, meanings(written)):
        yield written
    else:
        yield from (x for name in _spellings(full) for x in meanings(unprefixed(name)).values())


def _spellings(full: str) -> Iterator[str]:
    """A name that was used in its own section has lost that part of its path since."""
    *path, last = full.split(".")
    for kept in range(len(path), max(1, len(path) - 3), -1):
        yield ".".join([*path[:kept], last])
    if len(path) <= 1:
        yield full
