"""Goals, and the tactics that reduce one to others. A goal met twice is solved once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from tactician_store.coq.link import Trial
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.script import Move

Work = Callable[[], None]


@dataclass(eq=False)
class Task:
    """A node to solve."""

    node: GoalGroup
    cost: float = float("inf")  # of the cheapest way here
    base: float = 0.0  # what that way cost before its last step
    origin: "Reduction | None" = None  # the last step of that way
    waiting: list["Reduction"] = field(default_factory=list)
    solution: "Reduction | None" = None

    def ancestors(self) -> Iterator["Task"]:
        """Itself first. The chain is cut at a length that no proof found has."""
        task: Task | None = self
        for _ in range(200):
            if task is None:
                return
            yield task
            task = task.origin.parent if task.origin else None

    def is_needed(self) -> bool:
        """Whether solving it could still help to solve the root."""
        seen, stack = {self}, [self]
        while stack:
            task = stack.pop()
            if task.solution is None:
                if task.origin is None:
                    return True
                parents = {reduction.parent for reduction in task.waiting} - seen
                seen |= parents
                stack += parents
        return False

    def moves(self) -> list[Move]:
        """The solution, in the order of a script."""
        moves: list[Move] = []
        stack: list[Task | Move] = [self]
        while stack:
            if isinstance(item := stack.pop(), Move):
                moves.append(item)
            else:
                assert item.solution is not None
                stack += reversed(item.solution.script())
        return moves

    def reductions(self) -> Iterator["Reduction"]:
        """The reductions that its solution is made of."""
        stack = [self]
        while stack:
            solution = stack.pop().solution
            assert solution is not None
            yield solution
            stack += reversed(solution.children)


@dataclass(eq=False)
class Reduction:
    """A tactic or a procedure that leaves some tasks in place of one."""

    parent: Task
    trial: Trial
    children: Sequence[Task]
    cost: float
    steps: Sequence[int] = ()  # of the corpus, from which the tactic came

    def script(self) -> list[Task | Move]:
        """This reduction's moves, with each child where its proof belongs."""
        trial, children = self.trial, iter(self.children)
        if not trial.moves:
            return [Move(trial.tactic, trial.made), *children]
        return [Move(*move) if move else next(children) for move in trial.moves]

    def next_child(self) -> tuple[int, Task] | None:
        """The first that is unsolved, and its position."""
        return next(((i, c) for i, c in enumerate(self.children) if c.solution is None), None)
