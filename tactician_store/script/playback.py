"""Running a found proof again, to see whether a changed one still works."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from tactician_store.candidates.wording import words
from tactician_store.coq.link import Trial
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.script.script import ADMIT, Move

_NEW_SECONDS = 0.05  # for a tactic, on top of a few times what its known parts took
_SLACK = 3

Nodes = Sequence[GoalGroup]


class Change(NamedTuple):
    """Moves to stand in the place of so many."""

    moves: Sequence[Move]
    replaced: int


# Given the moves from some place on, and the first open node there.
Changes = Callable[[Sequence[Move], GoalGroup], Iterable[Change]]


class Playback:
    """Remembers what each tactic did. After `seconds`, one that has not yet run fails."""

    def __init__(self, runner: Runner, seconds: float) -> None:
        self.runner, self._deadline = runner, time.monotonic() + seconds
        self._trials: dict[tuple[int, str, bool], Trial | None] = {}
        self._names: dict[int, list[list[str]]] = {}
        self._took: dict[str, float] = {}

    def allow(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds

    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def attempt(
        self, node: GoalGroup, tactic: str, *, mangled: bool = False, patient: bool = False
    ) -> Trial | None:
        """None if it fails. `patient` is for a tactic that is known to work."""
        if (key := (node.key, tactic, mangled)) not in self._trials:
            if (left := self.seconds_left()) <= 0:
                return None
            known = sum(took for text, took in self._took.items() if text in tactic)
            seconds = left if patient else min(left, _NEW_SECONDS + _SLACK * known)
            with self.runner.naming(mangled=mangled):
                trials = self.runner.run(node, [tactic], seconds)
            if not trials or (trials[0].failure == "late" and seconds == left):
                return None
            self._trials[key] = None if trials[0].failure else trials[0]
            if not trials[0].failure and trials[0].seconds > _NEW_SECONDS / 10:
                self._took[tactic] = max(trials[0].seconds, self._took.get(tactic, 0))
        return self._trials[key]

    def after(
        self, nodes: Nodes, move: Move, *, mangled: bool = False, patient: bool = False
    ) -> Nodes | None:
        """All that is open after a move, or None unless it makes as many goals as it says."""
        if move == ADMIT or not nodes:
            return nodes[1:] if nodes else None
        trial = self.attempt(nodes[0], move.tactic, mangled=mangled, patient=patient)
        return [*trial.nodes, *nodes[1:]] if trial and trial.made == move.made else None

    def starts(self, moves: Sequence[Move]) -> list[Nodes] | None:
        """The open nodes before each move of a proof that has worked, and after the last."""
        starts: list[Nodes] = [[self.runner.root]]
        for move in moves:
            if (nodes := self.after(starts[-1], move, patient=True)) is None:
                return None
            starts.append(nodes)
        return None if starts[-1] else starts

    def works_mangled(self, moves: Sequence[Move]) -> bool:
        """Whether they close all goals under `Set Mangle Names`, and mention no name of Coq's."""
        nodes: Nodes | None = [self.runner.root]
        for move in moves:
            if nodes is None or any(map(self.runner.mangling.made_up, words(move.tactic))):
                return False
            nodes = self.after(nodes, move, mangled=True, patient=True)
        return nodes == []

    def names(self, nodes: Nodes, count: int) -> list[list[str]]:
        """Those of the hypotheses of the first few goals, oldest first."""
        found: list[list[str]] = []
        for node in nodes:
            if len(found) >= count:
                break
            if node.key not in self._names:
                self._names[node.key] = self.runner.goals.hypothesis_names([node])
            found += self._names[node.key]
        return found[:count]

    def improved(
        self, moves: Sequence[Move], changes: Changes, *, backward: bool = False
    ) -> list[Move]:
        """At each place in turn, takes changes for as long as the proof still works with one."""
        moves, starts = list(moves), self.starts(moves)
        at = len(moves) - 1 if backward else 0
        while starts and 0 <= at < len(moves) and time.monotonic() < self._deadline:
            for change in changes(moves[at:], starts[at][0]):
                if (later := self._with(change, moves[at:], starts[at:])) is not None:
                    moves[at : at + change.replaced], starts[at:] = change.moves, later
                    break
            else:
                at += -1 if backward else 1
        return moves

    def _with(
        self, change: Change, moves: Sequence[Move], starts: list[Nodes]
    ) -> list[Nodes] | None:
        """The starts after a change. Once the goals are as they were, the rest is known to work."""
        new, shift = starts[:1], change.replaced - len(change.moves)
        for done, move in enumerate([*change.moves, *moves[change.replaced :]]):
            if done >= len(change.moves) and keys(new[-1]) == keys(starts[done + shift]):
                return new[:-1] + starts[done + shift :]
            if (nodes := self.after(new[-1], move)) is None:
                return None
            new.append(nodes)
        return None if new[-1] else new


def keys(nodes: Nodes) -> list[int]:
    return [node.key for node in nodes]
