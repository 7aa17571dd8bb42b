"""Which stored proofs a goal is most like."""

from collections.abc import Sequence
from typing import NamedTuple

from tactician_store.candidates.analogy import analogy
from tactician_store.candidates.wording import last_name
from tactician_store.memory.exemplar import Exemplar
from tactician_store.records import Goal
from tactician_store.replay.declarations import shared, stated
from tactician_store.replay.likeness import Comparer
from tactician_store.replay.surroundings import Surroundings

_ALIKE = 24  # proofs that are looked at closely, of each of the two kinds
_SAME_FORM = 2000  # proofs whose hypotheses are compared
_CHOSEN = 6


class Choice(NamedTuple):
    exemplar: Exemplar
    likeness: float  # from 0 to 1
    is_twin: bool  # whether it states the same thing, but for names


def whole_proofs(goal: Goal, skeletons: Sequence[int], surroundings: Surroundings) -> list[Choice]:
    """The proofs whose first goals are most like one, best first."""
    comparer, memory = Comparer(), surroundings.memory
    of_form = {x: x.forms_met(skeletons) for x in memory.proofs_of_form(skeletons, _SAME_FORM)}
    likeness = {
        exemplar: comparer.of_goals(exemplar.goal(0), goal)
        for exemplar in (
            *sorted(of_form, key=of_form.__getitem__)[-8 * _ALIKE :],
            *memory.proofs_near(goal, _ALIKE),
        )
    }

    def first_sight(exemplar: Exemplar) -> float:
        named = analogy(last_name(exemplar.name), surroundings.name).likeness
        close = 0.1 * (not exemplar.version)
        return likeness[exemplar] + 0.3 * of_form.get(exemplar, 0) + 0.25 * named + close

    # Among equals, the newest comes first.
    scores = {exemplar: first_sight(exemplar) for exemplar in reversed(likeness)}
    twins = set()
    for exemplar in sorted(scores, key=scores.__getitem__, reverse=True)[: 2 * _ALIKE]:
        if of_form.get(exemplar) == 1 and states_the_same(exemplar, surroundings):
            twins.add(exemplar)
            scores[exemplar] += 0.2 + _kinship(exemplar, surroundings)
    best = sorted(scores, key=scores.__getitem__, reverse=True)[:_CHOSEN]
    return [
        Choice(exemplar, min(scores[exemplar] / 1.5, 1), exemplar in twins) for exemplar in best
    ]


def states_the_same(exemplar: Exemplar, surroundings: Surroundings) -> bool:
    text, ours = surroundings.text(exemplar), surroundings.lemma
    theirs = text and stated(text.text.statement)
    return bool(theirs and ours and theirs.skeleton == ours.skeleton)


def _kinship(exemplar: Exemplar, surroundings: Surroundings) -> float:
    """From 0 to 1: how far a proof's file, and its place there, are like those of the lemma."""
    if surroundings.is_visible(exemplar):
        return 0
    theirs, ours = surroundings.stored(exemplar.version), surroundings.own
    names = [each.name for each in theirs.lemmas]
    at = names.index(name) if (name := last_name(exemplar.name)) in names else 0
    earlier = [each for each in ours.lemmas if each.proof][::-1][:4]
    alike = (
        a.skeleton == b.skeleton for a, b in zip(theirs.lemmas[:at][::-1], earlier, strict=False)
    )
    return 0.15 * sum(alike) + 0.4 * shared(theirs, ours) / max(len(ours.by_skeleton), 1)
