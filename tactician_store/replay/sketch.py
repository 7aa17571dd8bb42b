"""The steps of a stored proof that a search would not find by itself."""

from functools import lru_cache
from itertools import islice

from tactician_store.candidates.table import verb_class
from tactician_store.memory.exemplar import Exemplar

_INVENTIVE = ("assert", "exists", "induction")
_INSTANTIATING = ("apply", "eapply", "rewrite", "destruct", "pose")
_LOOKED_AT = 60  # steps below one


@lru_cache(maxsize=1 << 14)
def is_key_step(tactic: str) -> bool:
    """Whether a tactic is an induction, a cut or a witness, or gives a lemma its arguments."""
    has_arguments = "(" in tactic.partition(" as ")[0] or " with " in tactic
    return verb_class(tactic) in _INVENTIVE + _INSTANTIATING * has_arguments


def key_steps_below(exemplar: Exemplar, step: int, most: int) -> list[int]:
    """The first few in the part of a proof that starts at a step, less that step."""
    later = range(step + 1, len(exemplar.rows))
    below = islice((x for x in later if exemplar.descends(x, step)), _LOOKED_AT)
    distinct = {exemplar.tactics[x].text: x for x in reversed(list(below))}
    return sorted(at for text, at in distinct.items() if is_key_step(text))[:most]
