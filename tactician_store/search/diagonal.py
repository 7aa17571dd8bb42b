"""The published search: the subtree under each prediction is one level deeper than the next's."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from tactician_store.coq.link import Trial
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.script import Move, Script
from tactician_store.search.problem import Problem

State = TypeVar("State")

_PREDICTIONS = 64
_TACTIC_SECONDS = 0.25


def diagonal_order(
    root: State, width: Callable[[State], int], child: Callable[[State, int], State | None]
) -> Iterator[State]:
    """Every state below the root. `child(state, i)` tries prediction i, and is None on failure.

    Each round deepens the whole tree by one level, so a path that takes predictions i, j, ... is
    reached in round (i + 1) + (j + 1) + ..., with no state visited twice.
    """
    frontier = [(root, 0)]
    while frontier:
        deeper = []
        for state, rank in frontier:
            if rank < width(state):
                if (reached := child(state, rank)) is not None:
                    yield reached
                    deeper.append((reached, 0))
                deeper.append((state, rank + 1))
        frontier = deeper


_State = tuple[Sequence[GoalGroup], tuple[Move, ...]]


def search(problem: Problem) -> Script | None:
    runner, predictor = problem.runner, problem.predictor
    predictions: dict[int, list[str]] = {}
    trials: dict[tuple[int, int], Trial] = {}
    seen: set[tuple[int, ...]] = {(runner.root.key,)}

    def width(state: _State) -> int:
        if not state[0] or runner.seconds_left() <= 0:
            return 0
        node = state[0][0]
        if node.key not in predictions:
            ranked = predictor.predict(
                runner.goals.first(node), _PREDICTIONS, problem.context_of(node)
            )
            predictions[node.key] = [prediction.tactic for prediction in ranked]
        return len(predictions[node.key])

    def child(state: _State, rank: int) -> _State | None:
        (node, *others), moves = state
        if (trial := trials.get((node.key, rank))) is None:
            ran = runner.run(node, [predictions[node.key][rank]], _TACTIC_SECONDS)
            if not ran:
                return None
            trial = trials[node.key, rank] = ran[0]
        nodes = (*trial.nodes, *others)
        # A state met again has the same subtree, only later.
        if trial.failure or (keys := tuple(node.key for node in nodes)) in seen:
            return None
        if nodes:
            seen.add(keys)
        return nodes, (*moves, Move(trial.tactic, trial.made))

    root: _State = ((runner.root,), ())
    for nodes, moves in diagonal_order(root, width, child):
        if not nodes and (script := problem.checker.accepted(moves)):
            return script
    return None
