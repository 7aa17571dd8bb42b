"""The induction that the recursion of the goal's functions and predicates calls for."""

from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.wording import is_induction

_MOST = 2
_LEAST_SCORE = 0.7


def propose(gathering: Gathering) -> None:
    """A search gets it only for the first induction on a path. Later ones seldom help."""
    context = gathering.context
    earlier = context.trail.tactics if context.trail else ()
    if context.inductions and not any(map(is_induction, earlier)):
        best = [text for text, score in context.inductions().items() if score >= _LEAST_SCORE]
        gathering.table.add([f"{text}; intros" if ";" in text else text for text in best[:_MOST]])
