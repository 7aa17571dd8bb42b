"""The best that a search has to show when it has found no proof.

A partial proof splits the lemma into cases, closes some, and leaves plainly less than the lemma.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from tactician_store.candidates.wording import verb, words
from tactician_store.coq.procedures import PROCEDURES
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.script import ADMIT, Move
from tactician_store.search.exploring import Exploration
from tactician_store.search.graph import Reduction, Task
from tactician_store.search.trial_cache import TrialCache

_LOOKED_AT = 8
_MOST_STEPS, _MOST_LEFT = 6, 6
_STEP_COST, _LEFT_COST = 0.5, 0.8
_CLOSED_GAIN = 1.2  # against a way's cost, for each of up to three goals that it closes
_REFUTING_EFFORT = 0.03
_QUICK_SECONDS = 0.05
_ABSURD = "intros; exfalso; solve [easy | congruence]"
_INDUCTIONS = frozenset({"induction", "elim"})
_CASES = _INDUCTIONS | {"destruct", "case", "case_eq", "inversion", "inversion_clear", "split"}
_RESTATEMENTS = frozenset(
    {"intro", "intros", "move", "simpl", "cbn", "unfold", "red", "hnf", "subst"}
    | {"rewrite", "symmetry", "injection", "remember", "revert"}
)
_CLOSERS = frozenset(
    {"auto", "eauto", "trivial", "easy", "done", "reflexivity", "assumption", "congruence", "lia"}
    | {"discriminate", "contradiction"}
)

# Steps from the root. Each but the first works on the first open goal of the one before.
Way = tuple[Reduction, ...]


class Unfinished(NamedTuple):
    """A partial proof, and the goals that it leaves."""

    moves: list[Move]  # with `ADMIT` for each goal that is left
    left: list[GoalGroup]


def unfinished(
    cache: TrialCache, root: Task, steps: Mapping[Task, Sequence[Reduction]], reserve: float
) -> Iterator[Unfinished]:
    """Best first. No goal that one leaves is known to be false.

    A search takes up a goal only once those before it are solved, so the rest are tried here.
    """
    runner, scored = cache.runner, []
    steps = {task: [_as_split(cache, step) for step in own] for task, own in steps.items()}
    ways = sorted(_ways(root, steps), key=lambda way: _cost(way, _closed(way)))
    closing: dict[Task, list[Move] | None] = {}
    refuted: dict[Task, bool] = {}
    for way in ways[:_LOOKED_AT]:
        items = _script(way)
        left = [item for item in items if isinstance(item, Task) and not item.solution]
        if len(left) > _MOST_LEFT or any(x.node.goals > 1 or x.node.has_evar for x in left):
            continue
        for each in left:
            spare = (runner.seconds_left() - reserve) / _LOOKED_AT
            if each not in refuted and spare > 0:
                refuted[each] = runner.goals.counterexample(each.node, _REFUTING_EFFORT) is not None
                if each is not _first_open(way[-1]) and not refuted[each]:
                    exploration = Exploration(cache, each.node)
                    closing[each] = exploration.run(runner.seconds_left() - spare)
        still = [each for each in left if not closing.get(each)]
        closed = _closed(way) + len(left) - len(still)
        may_hold = not any(refuted.get(each, True) for each in still)
        if closed and still and may_hold and _are_less(cache, way, still):
            moves = [move for item in items for move in _moves(item, closing)]
            cost = _cost(way, closed) + _LEFT_COST * len(still)
            scored.append((cost, Unfinished(moves, [each.node for each in still])))
    return (found for _, found in sorted(scored, key=lambda pair: pair[0]))


def _as_split(cache: TrialCache, step: Reduction) -> Reduction:
    """One tactic stands for all with its effect, so `split` may go by a name like `apply conj`."""
    split = cache.trials.get((step.parent.node.key, "split"))
    is_same = split and [x.key for x in split.nodes] == [x.node.key for x in step.children]
    return replace(step, trial=split) if split and is_same and not split.failure else step


def _ways(root: Task, steps: Mapping[Task, Sequence[Reduction]]) -> Iterator[Way]:
    """The ways that lose nothing and end in a split. Only the cheapest to a goal goes on."""
    reached: dict[Task, Way] = {root: ()}
    queue = [root]
    for task in queue:
        for step in sorted(filter(_loses_nothing, steps.get(task, ())), key=lambda x: x.cost):
            if (child := _first_open(step)) is None:
                continue
            way = (*reached[task], step)
            if _splits(step):
                yield way
            if child not in reached and len(way) < _MOST_STEPS:
                reached[child] = way
                queue.append(child)


def _first_open(step: Reduction) -> Task | None:
    return next((child for child in step.children if child.solution is None), None)


def _splits(step: Reduction) -> bool:
    return any(isinstance(item, Move) and item.made > 1 for item in step.script())


def _loses_nothing(step: Reduction) -> bool:
    """Whether a step leaves cases or restatements of its goal. A lemma's premises may ask more."""
    if step.trial.tactic in PROCEDURES:
        return True
    verbs = {verb(part)[1] for part in step.trial.tactic.split(";")}
    is_plain = verbs <= _CASES | _RESTATEMENTS | _CLOSERS
    return is_plain and (not _splits(step) or not verbs.isdisjoint(_CASES))


def _closed(way: Way) -> int:
    solved = sum(child.solution is not None for step in way for child in step.children)
    return solved + sum(move is not None and not move[1] for s in way for move in s.trial.moves)


def _cost(way: Way, closed: int) -> float:
    return sum(step.cost + _STEP_COST for step in way) - _CLOSED_GAIN * min(closed, 3)


def _are_less(cache: TrialCache, way: Way, left: Sequence[Task]) -> bool:
    """Whether no goal that is left is the one that was first split over again.

    One with the same conclusion must have a case of some hypothesis in place of the whole.
    """
    split = next(filter(_splits, way))

    def parts(task: Task) -> tuple[set[int], int]:
        trials = cache.run(task.node, ["intros"], _QUICK_SECONDS)
        introduced = next((trial.nodes[0] for trial in trials if trial.nodes), task.node)
        *hypotheses, conclusion = cache.runner.goals.skeletons(introduced)
        return set(hypotheses), conclusion

    def is_absurd(case: Task) -> bool:
        return any(not x.failure for x in cache.run(case.node, [_ABSURD], _QUICK_SECONDS))

    before, aim = parts(split.parent)
    alike = [hypotheses for hypotheses, conclusion in map(parts, left) if conclusion == aim]
    if not alike:
        return True
    # An induction hypothesis or a contradiction may be all that closed the other cases.
    tactics = (item.tactic for item in split.script() if isinstance(item, Move))
    is_induction = any(_INDUCTIONS & words(tactic) for tactic in tactics)
    below = {step.parent for step in way}
    closed = [case for case in split.children if case not in left and case not in below]
    return not (is_induction or all(map(is_absurd, closed)) or any(before <= x for x in alike))


def _script(way: Way) -> list[Task | Move]:
    """A way's moves, with the tasks that stand beside them and at its end."""
    items: list[Task | Move] = [way[0].parent]
    for step in way:
        at = items.index(step.parent)
        items[at : at + 1] = step.script()
    return items


def _moves(item: Task | Move, closing: dict[Task, list[Move] | None]) -> list[Move]:
    if isinstance(item, Move):
        return [item]
    return item.moves() if item.solution else closing.get(item) or [ADMIT]
