"""Mending the proofs within a definition by tactics, while its data stay as they are."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import takewhile

from tactician_store.coq.stepper import Failed
from tactician_store.mend.case import FailureCase, Idea, Ideas
from tactician_store.mend.draft import BULLET, Draft
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tree import parse

_IS_PROPOSITION = "match goal with |- ?G => let sort := type of G in constr_eq sort Prop end"
_SELECTOR = Shape("^ $_:all|NUMBER|,|-+ :")


def only(way: Callable[[FailureCase], Ideas], case: FailureCase) -> Ideas:
    """A way's ideas, less the drafts that change more than one sentence on a proposition."""
    return (each._replace(drafts=partial(_drafts, case, each)) for each in way(case))


def _drafts(case: FailureCase, idea: Idea) -> Iterator[Draft]:
    for draft in idea.drafts():
        at = _shared(case.draft, draft)
        changed = draft[at : len(draft) - _shared(case.draft[at:][::-1], draft[at:][::-1])]
        tactics = [each.text for each in changed if each.role != BULLET]
        is_single = not tactics[1:] and not any(any(_SELECTOR.search(parse(x))) for x in tactics)
        if is_single and at <= case.attempt.at and _is_proposition(case, at):
            yield draft


def _shared(old: Draft, new: Draft) -> int:
    return len(list(takewhile(lambda x: x[0] == x[1], zip(old, new, strict=False))))


def _is_proposition(case: FailureCase, at: int) -> bool:
    """A proof could also choose the value of an existential variable."""
    state = case.attempt.states[at]
    if state.shelved or not state.focused:
        return False
    after = case.attempt.stepper.step(state, case.context.sentence(_IS_PROPOSITION), 1)
    return not isinstance(after, Failed)
