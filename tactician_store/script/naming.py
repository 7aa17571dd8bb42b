"""Naming what a proof mentions, for files that `Set Mangle Names`.

The proof was found with Coq's usual names, so those are the names that it is given.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from tactician_store.candidates.wording import pieces, renamed
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.script.script import ADMIT, Move

_SECONDS = 2.0  # for a tactic that has worked once
_INTRODUCES = re.compile(r"(?:^|(?<=; ))(?:repeat intro|intros?)$")
_TAKES_APART = re.compile(r"^(?:e?destruct|induction|inversion) (?:[\w']+|\([^;]*\))(?= eqn|;|$)")
_POSES = re.compile(r"^pose proof [^;]*$")


class _Step(NamedTuple):
    """What a tactic left."""

    made: list[list[str]]  # the hypotheses of each goal that it made
    nodes: list[GoalGroup]  # all that is open after it


def with_names(runner: Runner, moves: Sequence[Move]) -> list[Move] | None:
    """Moves that do the same under mangling and mention no name that Coq made up, if any do."""
    usual, nodes = [], [runner.root]
    for move in moves:
        if (step := _run(runner, nodes, move)) is None:
            return None
        usual.append((runner.names(nodes[:1])[0], step.made))
        nodes = step.nodes
    runner.set_unmangled(False)
    try:
        return _Namer(runner).named(moves, usual)
    finally:
        runner.set_unmangled(True)


class _Namer:
    def __init__(self, runner: Runner) -> None:
        assert runner.mangling is not None
        self._runner, self._made_up = runner, runner.mangling.made_up
        self._nodes: list[GoalGroup] = [runner.root]
        self._moves: list[Move] = []

    def named(
        self, moves: Sequence[Move], usual: Sequence[tuple[list[str], list[list[str]]]]
    ) -> list[Move] | None:
        for at, (move, (before, after)) in enumerate(zip(moves, usual, strict=True)):
            if (here := self._with_mentioned_names(move, before)) is None:
                return None
            tactic = renamed(move.tactic, dict(zip(before, here, strict=True)))
            if (plain := _run(self._runner, self._nodes, Move(tactic, move.made))) is None:
                return None
            if list(map(len, plain.made)) != list(map(len, after)):
                return None
            # For each goal made, the usual names of the hypotheses that have just been made up.
            wanted = [
                [old for old, new in zip(olds, news, strict=True) if self._is_new(new, here)]
                for olds, news in zip(after, plain.made, strict=True)
            ]
            later = {word for other in moves[at + 1 :] for word in pieces(other.tactic)}
            is_needed = any(name in later for names in wanted for name in names)
            for text in _spellings(tactic, wanted) if is_needed else ():
                step = _run(self._runner, self._nodes, Move(text, move.made))
                if step and not any(self._is_new(n, here) for names in step.made for n in names):
                    tactic, plain = text, step
                    break
            self._take(Move(tactic, move.made), plain)
        return self._moves

    def _is_new(self, name: str, here: Sequence[str]) -> bool:
        return self._made_up(name) and name not in here

    def _take(self, move: Move, step: _Step) -> None:
        self._moves.append(move)
        self._nodes = step.nodes

    def _with_mentioned_names(self, move: Move, usual: list[str]) -> list[str] | None:
        """The first goal's hypotheses, once those that a move mentions have names.

        Any hypothesis can be named by putting it back in the goal, with all that are newer.
        """
        here, words = self._runner.names(self._nodes[:1])[0], pieces(move.tactic)
        if len(here) != len(usual):
            return None
        nameless = [i for i, new in enumerate(here) if usual[i] in words and self._made_up(new)]
        if not nameless:
            return here
        for i in range(nameless[0], len(here)):
            if self._made_up(here[i]):
                here[i] = _fresh(usual[i], here, self._made_up)
        names = here[nameless[0] :]
        revert = f"do {len(names)} lazymatch goal with H : _ |- _ => revert H end"
        naming = Move(f"{revert}; intros {' '.join(names)}", 1)
        if (step := _run(self._runner, self._nodes, naming)) is None:
            return None
        self._take(naming, step)
        return step.made[0]


def _fresh(usual: str, taken: Sequence[str], made_up: Callable[[str], bool]) -> str:
    stem = "H" if made_up(usual) else usual
    return next(name for n in count() if (name := f"{stem}{n or ''}") not in taken)


def _spellings(tactic: str, names: list[list[str]]) -> Iterator[str]:
    """Forms of a tactic that give the hypotheses of each goal these names."""
    if len(names) == 1 and _INTRODUCES.search(tactic):
        yield _INTRODUCES.sub(f"intros {' '.join(names[0])}", tactic)
    if len(names) == 1 and _POSES.match(tactic):
        yield f"{tactic} as {names[0][0]}"
    if match := _TAKES_APART.match(tactic):
        head, rest = tactic[: match.end()], tactic[match.end() :]
        if rest.startswith(" eqn:?") and all(names):
            rest, names = rest.replace("?", names[0][-1], 1), [each[:-1] for each in names]
        yield f"{head} as [{'|'.join(' '.join(each) for each in names)}]{rest}"


def _run(runner: Runner, nodes: Sequence[GoalGroup], move: Move) -> _Step | None:
    if move == ADMIT:
        return _Step([], list(nodes[1:]))
    trials = runner.run(nodes[0], [move.tactic], _SECONDS) if nodes else []
    if not trials or trials[0].failure or trials[0].made != move.made:
        return None
    left = trials[0].nodes
    return _Step(runner.names(left)[: move.made], [*left, *nodes[1:]])
