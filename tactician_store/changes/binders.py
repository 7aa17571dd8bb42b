"""Which of a global's arguments are which of its old ones."""

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher

from tactician_store.definitions import Binder
from tactician_store.replay.tokens import tokens

# For each new binder, the position of the old one that it is, or None if it is new.
Origins = tuple[int | None, ...]

_LEAST_LIKENESS = 0.6


def origins(old: Sequence[Binder], new: Sequence[Binder], *, from_end: bool = False) -> Origins:
    """Nameless binders of one type cannot be told apart. They are paired from one end."""
    found: dict[int, int] = {}
    order = reversed if from_end else list

    def pair(score: Callable[[Binder, Binder], float], least: float) -> None:
        free = [i for i in order(range(len(old))) if i not in found.values()]
        wanted = [j for j in order(range(len(new))) if j not in found]
        scored = [(score(old[i], new[j]), j, i) for j in wanted for i in free]
        for value, j, i in sorted(scored, key=lambda each: -each[0]):
            if value >= least and j not in found and i not in found.values():
                found[j] = i

    pair(lambda a, b: bool(a.name) and a.name == b.name and a.is_proof == b.is_proof, 1)
    pair(lambda a, b: _likeness(a, b) * (a.is_proof == b.is_proof), _LEAST_LIKENESS)
    if len(old) == len(new):  # one that stays in its place has only changed its type
        kept = set(range(len(old))) - found.keys() - set(found.values())
        found |= {at: at for at in kept}
    return tuple(map(found.get, range(len(new))))


def _likeness(old: Binder, new: Binder) -> float:
    if old.type == new.type:
        return 1.0
    return SequenceMatcher(None, tokens(old.type), tokens(new.type), autojunk=False).ratio()


def is_reshaped(old: Sequence[Binder], new: Sequence[Binder]) -> bool:
    """Whether some uses must be written otherwise."""
    if [(x.name, x.is_implicit) for x in old] != [(x.name, x.is_implicit) for x in new]:
        return True
    return origins(old, new) != tuple(range(len(old)))
