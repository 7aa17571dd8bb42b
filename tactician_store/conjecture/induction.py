"""One induction, with routine steps in each case. A failure shows where a lemma is missing."""

from itertools import islice
from typing import NamedTuple

from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.script import Move
from tactician_store.search.routine import Routine

_MOST_INDUCTIONS, _DEEPEST_GUESS = 4, 3
_LEAST_SCORE = 0.2
_RIVAL_SHARE = 0.6  # of the best score, for an induction that even a quick attempt tries


class Stuck(NamedTuple):
    """A goal that was not solved."""

    node: GoalGroup
    induction: int = 0  # how many inductions were tried before the one that led to it


class Attempt(NamedTuple):
    moves: list[Move] | None
    stuck: list[Stuck]  # the claim itself, then the first case of each induction that failed


def by_induction(routine: Routine, node: GoalGroup) -> Attempt:
    lead: list[Move] = []
    node = routine.after(node, ["intros"], lead) or node
    if (direct := routine.by_lemma(node) or routine.solve(node)) is not None:
        return Attempt(lead + direct, [])
    node = routine.after(node, routine.openings(node).unfoldings, lead) or node
    inductions = routine.cache.runner.recursion.inductions(node, routine.helpers)
    least = 0 if routine.is_thorough else _RIVAL_SHARE * max(inductions.values(), default=0)
    tactics = [tactic for tactic, score in inductions.items() if score >= max(least, _LEAST_SCORE)]
    guesses = _DEEPEST_GUESS if routine.is_thorough else 1
    if not tactics and (direct := routine.solve(node, _DEEPEST_GUESS)) is not None:
        return Attempt(lead + direct, [])
    stuck = [Stuck(node), *([] if tactics else _ends(routine, 0))]
    for number, trial in enumerate(islice(routine.that_work(node, tactics), _MOST_INDUCTIONS)):
        if (moves := routine.solve_after(trial, guesses)) is not None:
            return Attempt(lead + moves, [])
        stuck += _ends(routine, number)
    return Attempt(None, stuck)


def _ends(routine: Routine, induction: int) -> list[Stuck]:
    """The case that failed, after its case analyses and before them."""
    return [Stuck(x, induction) for x in dict.fromkeys(routine.failed[-1:] + routine.failed[:1])]
