"""How well the goals that a sentence leaves agree with those that it once left."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from tactician_store.mend.draft import Draft
from tactician_store.mend.history import ProofHistory
from tactician_store.mend.vocabulary import EQUATION
from tactician_store.records import Goal
from tactician_store.replay.tokens import is_name, tokens
from tactician_store.syntax.tree import parse

_MOST_GOALS = 24


class OldGoal(NamedTuple):
    """A goal that a sentence left, as it was printed."""

    step: int
    conclusion: str
    hypotheses: dict[str, str]  # those that the sentence made or changed
    words: frozenset[str]  # of all its text


def old_goals(history: ProofHistory, draft: Draft, at: int) -> list[OldGoal]:
    """There are none if the sentence solved its goal, or the store does not have it."""
    exemplar, first = history.exemplar, draft[at].step
    before = None if first is None else history.surroundings.printed(exemplar, first)
    if first is None or before is None:
        return []
    # The user may have taken a sentence out since.
    written = history.original.draft if history.original else draft
    later = (x.step for x in written if x.step is not None and x.step > first)
    stop, found = min(later, default=len(exemplar.rows)), []
    for step in range(stop, len(exemplar.rows)):
        if first <= exemplar.parents[step] < stop and (
            printed := history.surroundings.printed(exemplar, step)
        ):
            lines = (line.partition(" : ") for line in printed[1] if line not in before[1])
            words = frozenset(tokens(" ".join((printed[0], *printed[1]))))
            found.append(OldGoal(step, printed[0], {n: typ for n, _, typ in lines}, words))
    return found[:_MOST_GOALS]


def agreement(
    old: Sequence[OldGoal], new: Sequence[Goal], sentence: str, renamed: Mapping[str, str]
) -> float:
    """From 0 to 1. `sentence` is as its author wrote it."""
    scores = (
        max((of_goals(a, b, sentence, renamed) for b in new[: 2 * _MOST_GOALS]), default=0)
        for a in old
    )
    return sum(scores) / len(old)


def of_goals(old: OldGoal, new: Goal, sentence: str, renamed: Mapping[str, str]) -> float:
    """A name that the sentence gives must still be there. One that Coq made up need not."""
    types, written = dict(zip(new.names, new.hypotheses, strict=True)), set(tokens(sentence))
    former = {now: was for was, now in renamed.items()}

    def likeness(was: str, now: str) -> float:
        # What is new to the goal is the change itself, and says nothing of what has shifted.
        words = (former.get(word, word) for word in tokens(now))
        return _overlap(tokens(was), [x for x in words if x in old.words or not is_name(x)])

    scores = [likeness(old.conclusion, new.conclusion.text)]
    # An equation only repeats the sentence's own term, which may be what is out of date.
    equations = {match.parts["name"].text for match in EQUATION.search(parse(sentence))}
    for name, typ in old.hypotheses.items():
        if (name in types or name in written) and name not in equations:
            scores.append(likeness(typ, types[name].text) if name in types else 0)
    return sum(scores) / len(scores)


def _overlap(old: Sequence[str], new: Sequence[str]) -> float:
    ours, theirs = (Counter([*words, *pairwise(words)]) for words in (old, new))
    return 2 * (ours & theirs).total() / max(ours.total() + theirs.total(), 1)
