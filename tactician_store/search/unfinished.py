"""The best that a search has to show when it has found no proof."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.script import ADMIT, Move
from tactician_store.search.experience import Experience
from tactician_store.search.exploring import Exploration
from tactician_store.search.graph import Task

_LOOKED_AT = 8
_MOST_LEFT = 6
_CLOSED_GAIN = 1.2  # against a way's cost, for each of up to three goals that it closes
_LEFT_COST = 0.8
_REFUTING_SECONDS = 0.03


class Unfinished(NamedTuple):
    moves: list[Move]  # with `ADMIT` for each goal that is left
    left: list[GoalGroup]


def unfinished(
    experience: Experience, tasks: Sequence[Task], reserve: float
) -> Iterator[Unfinished]:
    """Ways that close some goal and leave none that is known to be false, best first.

    A search takes up a goal only once those before it are solved, so the rest are tried here.
    """
    runner, scored = experience.runner, []
    stuck = [task for task in tasks if task.origin and len(task.origin.children) > 1]
    stuck = [task for task in stuck if not any(each.solution for each in task.ancestors())]
    stuck.sort(key=lambda task: task.cost - _CLOSED_GAIN * min(_closed(task), 3))
    closing: dict[Task, list[Move] | None] = {}
    refuted: dict[Task, bool] = {}
    for task in stuck[:_LOOKED_AT]:
        items = _script(task)
        left = [item for item in items if isinstance(item, Task) and not item.solution]
        if len(left) > _MOST_LEFT or any(x.node.goals > 1 or x.node.has_evar for x in left):
            continue
        for each in left:
            spare = (runner.seconds_left() - reserve) / _LOOKED_AT
            if each not in refuted and spare > 0:
                refuted[each] = runner.counterexample(each.node, _REFUTING_SECONDS) is not None
                if each is not task and not refuted[each]:
                    closing[each] = Exploration(experience, each.node).run(
                        runner.seconds_left() - spare
                    )
        still = [each for each in left if not closing.get(each)]
        closed = _closed(task) + len(left) - len(still)
        if closed and still and not any(refuted.get(each, True) for each in still):
            moves = [move for item in items for move in _moves(item, closing)]
            cost = task.cost - _CLOSED_GAIN * min(closed, 3) + _LEFT_COST * len(still)
            scored.append((cost, Unfinished(moves, [each.node for each in still])))
    return (found for _, found in sorted(scored, key=lambda pair: pair[0]))


def _closed(task: Task) -> int:
    ways = (each.origin for each in task.ancestors() if each.origin)
    return sum(child.solution is not None for way in ways for child in way.children)


def _script(task: Task) -> list[Task | Move]:
    """The way from the root to a task, with the tasks that stand beside it."""
    items: list[Task | Move] = [task]
    for each in task.ancestors():
        if each.origin:
            around = each.origin.script()
            at = around.index(each)
            items = [*around[:at], *items, *around[at + 1 :]]
    return items


def _moves(item: Task | Move, closing: dict[Task, list[Move] | None]) -> list[Move]:
    if isinstance(item, Move):
        return [item]
    return item.moves() if item.solution else closing.get(item) or [ADMIT]
