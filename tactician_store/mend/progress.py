"""What a change to a proof has earned. It counts against the change's cost."""

from tactician_store.candidates.wording import pieces
from tactician_store.mend import names
from tactician_store.mend.attempt import Attempt
from tactician_store.mend.case import FailureCase
from tactician_store.mend.vocabulary import TACTIC_WORDS

_FOR_A_SENTENCE = 0.7  # of the author's that runs after it
_FOR_A_GOAL = 1.2  # that is solved after it
_FOR_THE_OLD_GOAL = 2.5  # if a sentence meets the very goal that it once had
_FOR_A_NAME = 0.4  # in a sentence that has another unknown one
_FOR_LIKENESS = 4.0  # to the old goal, where the same sentence still fails
_LEAST_LIKENESS = 0.03


def gained(before: Attempt, after: Attempt) -> list[int]:
    """The positions of the author's sentences that run for the first time."""
    last = max(before.passed, default=-1)
    new = {origin for origin in after.passed if origin > last}
    return [at for at, each in enumerate(after.draft) if each.origin in new]


def earned(before: FailureCase, after: FailureCase, *, in_place: bool) -> float:
    """How much a change has helped. With `in_place`, it may though the same sentence fails."""
    old, new = before.attempt, after.attempt
    if max(new.passed, default=-1) < max(old.passed, default=-1) and new.failed:
        return 0
    places = gained(old, new)
    since = places[0] if places else new.at
    is_solved = min(state.open for state in new.states[since:]) < old.state.open
    if places:
        later = [at for at in range(since + 1, new.at + 1) if after.old_goal(at) is not None]
        is_back = any(after.likeness(at) == 1 for at in later[:1])
        return _FOR_A_SENTENCE * len(places) + _FOR_A_GOAL * is_solved + _FOR_THE_OLD_GOAL * is_back
    if is_solved and (old.is_unfinished or not old.failed or not new.failed):
        return 2 * _FOR_A_GOAL
    return _earned_in_place(before, after) if in_place else 0


def blamed(before: FailureCase, after: Attempt) -> frozenset[str]:
    """The names blamed so far, and the globals of a sentence that had to be reworded."""
    pairs = zip(before.draft, after.draft, strict=False)
    old, new = next(((a, b) for a, b in pairs if a != b), (None, None))
    if old is None or new is None or new.origin != old.origin:
        return before.blamed
    kept = set(pieces(old.plain)[1::2]).intersection(pieces(new.plain)).difference(TACTIC_WORDS)
    return before.blamed.union(x for x in kept if len(x) > 2 and before.context.lookup.meanings(x))


def _earned_in_place(before: FailureCase, after: FailureCase) -> float:
    """A sentence may be wrong in two ways, and a goal two tactics from the old one."""
    old, new = before.attempt, after.attempt
    if sum(len(x.adapted) for x in new.draft) > sum(len(x.adapted) for x in old.draft):
        return _FOR_A_NAME
    if old.state == new.state and old.failed and new.failed:
        was, now = names.unknown(before), names.unknown(after)
        is_another = now is None or now in pieces(before.draft[old.at].text)
        return _FOR_A_NAME * bool(was and was != now and is_another)
    was_like, is_like = before.likeness(old.at), after.likeness(new.at)
    if was_like is None or is_like is None or is_like < was_like + _LEAST_LIKENESS:
        return 0
    return _FOR_LIKENESS * (is_like - was_like)
