"""Dropping the sentences whose goals an earlier one has come to solve, as automation grows.

Without bullets, those sentences run on the next goal, where some may happen to work. So the run
that is to go may start well before the failure.
"""

import heapq
import re
from collections.abc import Iterator
from functools import partial
from itertools import count, islice, pairwise
from math import inf
from typing import NamedTuple

from tactician_store.errors import ErrorKind
from tactician_store.mend.attempt import Attempt
from tactician_store.mend.case import FailureCase, Idea, Ideas, MendContext
from tactician_store.mend.draft import TACTIC, Draft, reworded, spliced
from tactician_store.syntax.tactics import body, brackets

_AUTOMATIC = re.compile(r"\bwith\s+(?:\w+\s+)*(?:zarith|\*)|\b(?:lia|intuition)\b")
_COST, _TIME_SHARE = 0.3, 0.4
_MOST_PLACES, _MOST_DROPPED, _MOST_UNFINISHED = 12, 40, 2
# A run that goes must let this many more sentences work, and each place further back half of one.
_RUN_COST, _PLACE_COST = 1.0, 0.5
_DROPPED_COST = 0.3  # for each sentence of a run beside the first


class _Run(NamedTuple):
    """Sentences that may go from an attempt, and the cost of all that has gone then."""

    attempt: Attempt
    start: int
    stop: int
    spent: float


def ideas(case: FailureCase) -> Ideas:
    attempt, draft = case.attempt, case.draft
    if attempt.error.kind == ErrorKind.BRANCHES and _AUTOMATIC.search(draft[attempt.at].text):
        yield Idea(_COST, partial(_without_branches, draft, attempt.at))
    if any(_places(attempt)) and case.likeness(attempt.at) != 1:
        yield Idea(_COST, partial(_shortened, case.context, attempt))


def _shortened(context: MendContext, first: Attempt) -> Iterator[Draft]:
    """A best-first search for the runs without which the most sentences work."""
    until, order = (1 - _TIME_SHARE) * context.seconds_left(), count()
    agenda: list[tuple[float, int, _Run]] = []
    seen, reached = dict[tuple[int, int], float](), list[tuple[float, int, Draft]]()

    def plan(attempt: Attempt, spent: float) -> None:
        cost = spent - _working(attempt)
        reached.append((cost, next(order), attempt.draft))
        for rank, at in enumerate(islice(_places(attempt), _MOST_PLACES)):
            run = _Run(attempt, at, at + 1, spent + _RUN_COST)
            heapq.heappush(agenda, (cost + _PLACE_COST * rank, next(order), run))

    plan(first, 0)
    while agenda and context.seconds_left() > until:
        cost, _, run = heapq.heappop(agenda)
        before, at, stop, spent = run
        if not before.draft[stop - 1 :] or before.draft[stop - 1].role != TACTIC:
            continue
        if stop - at < _MOST_DROPPED:
            longer = run._replace(stop=stop + 1, spent=spent + _DROPPED_COST)
            heapq.heappush(agenda, (cost + _DROPPED_COST, next(order), longer))
        draft = spliced(before.draft, at, stop)
        attempt = Attempt.of(first.stepper, draft, lambda _: min(1, context.seconds_left()))
        if attempt.is_complete:
            yield draft
            return
        key, cost = (attempt.state.key, len(draft) - attempt.at), spent - _working(attempt)
        if attempt.failed and attempt.at > at and cost < seen.get(key, inf):
            seen[key] = cost
            plan(attempt, spent)
    better = (draft for cost, _, draft in sorted(reached) if cost < -_working(first))
    yield from islice(better, _MOST_UNFINISHED)


def _working(attempt: Attempt) -> int:
    """The sentences that change their goals. One such as `repeat rewrite` runs on any."""
    return sum(a.key != b.key for a, b in pairwise(attempt.states))


def _places(attempt: Attempt) -> Iterator[int]:
    """Those at which a goal may have gone: after automation, or where a later goal is taken up."""
    draft, states = attempt.draft, attempt.states
    automatic = [at for at, x in enumerate(draft[: attempt.at]) if _AUTOMATIC.search(x.text)]
    for at in range(min(attempt.at, len(draft) - 1), min(automatic, default=len(draft)), -1):
        if at - 1 in automatic or states[at].open < states[at - 1].open:
            yield at


def _without_branches(draft: Draft, at: int) -> Iterator[Draft]:
    """Those of a tactic that leaves no goal now."""
    tree = body(draft[at].text)
    tokens = tree.tokens()
    for bracket in brackets(tree):
        first = tokens.index(bracket.children[0])
        if first > 1 and tokens[first - 1].text == ";":
            yield reworded(draft, at, bracket.removed_back_to(tokens[first - 2]))
