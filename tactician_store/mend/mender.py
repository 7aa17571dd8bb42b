"""The search for the fewest changes with which Coq accepts a proof's text."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf

from tactician_store.coq.stepper import Stepper
from tactician_store.mend import (
    carrying,
    goals,
    hypotheses,
    insertions,
    learned,
    lost_hypotheses,
    names,
    progress,
    propositions,
    rewording,
    skipping,
    solvers,
    uses,
)
from tactician_store.mend.agenda import Agenda
from tactician_store.mend.attempt import Attempt
from tactician_store.mend.case import FailureCase, Idea, Ideas, MendContext
from tactician_store.mend.draft import Draft, Sentence, changes

Way = Callable[[FailureCase], Ideas]


def _restorations(case: FailureCase) -> Ideas:
    if history := case.context.history:
        yield Idea(0.0, lambda: history.restorations(case.draft, case.attempt.at))


def _sure_names(case: FailureCase) -> Ideas:
    return (each for each in names.ideas(case) if each.cost <= names.ON_EVIDENCE)


# A proof that is carried to another lemma gets only these. Search does the rest better.
BY_NAMES: tuple[Way, ...] = (names.ideas, hypotheses.ideas)
# The data in a definition by tactics get only these, since other code may compute with them.
FOR_DATA: tuple[Way, ...] = (_sure_names, skipping.ideas, solvers.ideas)
EVERY_WAY = (
    *(_restorations, carrying.ideas, learned.ideas, *BY_NAMES, lost_hypotheses.ideas),
    *(skipping.ideas, solvers.ideas, uses.ideas, rewording.ideas, goals.ideas, insertions.ideas),
)
FOR_DATA_AND_PROOFS: tuple[Way, ...] = (
    *FOR_DATA,
    *(partial(propositions.only, way) for way in EVERY_WAY if way not in FOR_DATA),
)

_CHANGE_COST = 0.4
_SENTENCE_COST = 0.1  # for each that is taken out, or put in beside the first
# Beyond a change's cost. It puts the next failure before most other ideas for this one.
_MOST_EARNED = 1.5
_MOST_SURE_COST = 0.3  # of an idea that is no mere guess
_CHILDREN, _SIBLING_COST = 6, 0.3  # of one idea
_NEW_SECONDS, _REWORDED_SECONDS = 0.25, 0.75  # for a sentence that the author did not write so


@dataclass(eq=False)
class _SearchNode:
    """A failing draft in the search, with the cost of the changes that led to it."""

    case: FailureCase
    cost: float
    # The open goals where the oldest guess was made whose own goal is not yet solved.
    doubt: int | None = None


class Mender:
    """A best-first search for drafts that Coq accepts.

    Its limits, `until` and `most_changes`, may be lowered between solutions.
    """

    def __init__(self, stepper: Stepper, context: MendContext, ways: Sequence[Way]) -> None:
        self._stepper, self._context, self._ways = stepper, context, ways
        self._seconds = inf
        self._known: set[str] = set()
        self.best: Attempt | None = None  # the one that came furthest with no guess in doubt
        self.until, self.most_changes = inf, inf
        self.patience = 0.8  # the share of the time that one of the author's sentences may take

    def attempt(self, draft: Draft) -> Attempt:
        def seconds(sentence: Sentence) -> float:
            allowed = _NEW_SECONDS if sentence.origin is None else _REWORDED_SECONDS
            allowed = self._seconds if sentence.text in self._known else allowed
            return min(self._context.seconds_left(), allowed)

        return Attempt.of(self._stepper, draft, seconds)

    def solutions(self, draft: Draft, most_cost: float = inf) -> Iterator[Attempt]:
        """Drafts that leave no goal, until time is up. Ideas that cost more are not tried."""
        self._known.update(each.text for each in draft)
        self._seconds = self.patience * self._context.seconds_left()
        self.best = first = self.attempt(draft)
        self._seconds = min(
            self._seconds, max(self._seconds / 3, 1)
        )  # after a change, a sentence may loop
        if first.is_complete:
            yield first
        root = _SearchNode(FailureCase(self._context, first, frozenset()), 0)
        agenda = Agenda(root, self._context.seconds_left)
        agenda.add(root, root.cost)
        seen, least = {_key(first): 0}, 0.0
        while self._has_time() and (turn := agenda.take()):
            node, idea = turn
            if changes(draft, node.case.draft) >= self.most_changes:
                continue
            if idea is None:
                for each in (each for way in self._ways for each in way(node.case)):
                    if each.cost <= most_cost:
                        agenda.add(node, node.cost + each.cost, each)
                continue
            children: list[_SearchNode] = []
            for new in idea.drafts():
                if not self._has_time():
                    break
                if (size := changes(draft, new)) > self.most_changes:
                    continue
                if (attempt := self.attempt(new)).is_complete:
                    yield attempt
                    continue
                is_new = size < seen.get(key := _key(attempt), inf)
                if is_new and (child := self._child(node, idea, attempt)):
                    seen[key] = size
                    children.append(child)
            for rank, child in enumerate(sorted(children, key=lambda x: x.cost)[:_CHILDREN]):
                child.cost += _SIBLING_COST * rank
                agenda.add(child, child.cost)
                if child.doubt is None and child.cost < least:
                    least, self.best = child.cost, child.case.attempt
                    agenda.lead_with(child)

    def _has_time(self) -> bool:
        return self._context.seconds_left() > 0 and time.monotonic() < self.until

    def _child(self, node: _SearchNode, idea: Idea, attempt: Attempt) -> _SearchNode | None:
        before, case = node.case, FailureCase(self._context, attempt, node.case.blamed)
        if not (earned := progress.earned(before, case, in_place=idea.may_stand_still)):
            return None
        case.blamed = progress.blamed(before, attempt)
        cost = idea.cost + _CHANGE_COST
        cost -= min(earned, cost + _MOST_EARNED) + 0.01 * earned
        added = max(0, len(attempt.draft) - len(before.draft) - 1)
        dropped = {x.origin for x in before.draft} - {x.origin for x in attempt.draft}
        cost += _SENTENCE_COST * (added + len(dropped))
        return _SearchNode(case, node.cost + cost, _doubt(node, idea, attempt))


def _doubt(node: _SearchNode, idea: Idea, attempt: Attempt) -> int | None:
    pairs = enumerate(zip(node.case.draft, attempt.draft, strict=False))
    at = min(next((i for i, (old, new) in pairs if old != new), attempt.at), attempt.at)
    goals = [state.open for state in attempt.states[at:]]
    doubt = goals[0] if node.doubt is None and idea.cost > _MOST_SURE_COST else node.doubt
    return None if doubt is None or min(goals) < doubt else doubt


def _key(attempt: Attempt) -> tuple[int, tuple[str, ...]]:
    """Attempts with one key have the same future."""
    return attempt.state.key, tuple(each.text for each in attempt.draft[attempt.at :])
