"""Giving up just the goals at which a proof could not be mended."""

import time
from typing import NamedTuple

from tactician_store.mend import goals
from tactician_store.mend.attempt import Attempt
from tactician_store.mend.case import FailureCase, MendContext
from tactician_store.mend.draft import BULLET, HOLE, Draft, Sentence, spliced
from tactician_store.mend.mender import Mender

_CHEAP = 1.2  # the cost of the ideas that are still tried after a hole


class GivenUpGoal(NamedTuple):
    """A goal that was given up with `admit`, and Coq's error there."""

    origin: int | None  # of the sentence that Coq refused; None for the ending
    error: str


def with_holes(
    mender: Mender, context: MendContext, attempt: Attempt
) -> tuple[Attempt, list[GivenUpGoal]]:
    """The proof with a hole at each failure that is not easy to mend. Time may cut it short."""
    holes, admit = [], Sentence(context.sentence("admit"), HOLE)
    while not attempt.is_complete:
        origins = (each.origin for each in attempt.draft[attempt.at :] if each.origin is not None)
        holes.append(GivenUpGoal(next(origins, None), attempt.error.message))
        others = [mender.attempt(draft) for draft in _drafts(context, attempt, admit)]
        further = [other for other in others if _reach(other) > _reach(attempt)]
        if not further or context.seconds_left() <= 0:
            return _cut(mender, attempt, admit), holes
        attempt = max(further, key=lambda other: (len(other.passed), _reach(other)))
        if not attempt.is_complete:
            mender.until = time.monotonic() + context.seconds_left() / 3
            found = next(mender.solutions(attempt.draft, _CHEAP), None)
            attempt = found or mender.best or attempt
    return attempt, holes


def _drafts(context: MendContext, attempt: Attempt, admit: Sentence) -> list[Draft]:
    at, draft = attempt.at, attempt.draft
    drafts = [
        spliced(draft, at, at, Sentence(mark, BULLET), admit)
        for mark in attempt.marks(at)
        if mark != "{" and not attempt.state.focused
    ]
    for each in (admit, admit._replace(text=f"1: {admit.text}")) if attempt.state.focused else ():
        drafts.append(spliced(draft, at, at, each))
        if not attempt.is_unfinished:
            drafts += goals.replacing(FailureCase(context, attempt, frozenset()), at, each)
    if attempt.failed and not attempt.state.focused:
        drafts.append(spliced(draft, at, max(attempt.block_end(at), at + 1)))
    return drafts


def _reach(attempt: Attempt) -> tuple[int, int]:
    """How far an attempt came: fewer of the author's sentences left, and then fewer goals."""
    left = sum(each.origin is not None for each in attempt.draft[attempt.at :])
    return -left, -attempt.state.open


def _cut(mender: Mender, attempt: Attempt, admit: Sentence) -> Attempt:
    """`Admitted` takes a proof as it stands, whatever is open."""
    hole = admit._replace(text=f"all: {admit.text}")
    return mender.attempt((*attempt.draft[: attempt.at], hole))
