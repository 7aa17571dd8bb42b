"""Making a found proof one that a person would keep."""

import re
import time
from collections.abc import Iterator, Sequence

from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.script.judge import Judge
from tactician_store.script.script import Move, Script, tree_end

_SECONDS = 1.0
_LISTS = re.compile(r"((?:e?auto|firstorder) using |unfold |rewrite (?=\?))([^;()]*?)( in \*)?")
_PLAINER = (
    (re.compile(r"^e(apply|auto|rewrite|assumption|constructor|destruct)\b"), r"\1"),
    (re.compile(r"; e(apply|assumption)\b"), r"; \1"),
    (re.compile(r" using [^;()]*$"), ""),
    (re.compile(r" with (\*|arith)$"), ""),
    (re.compile(r" eqn:\?$"), ""),
    (re.compile(r" in \*"), ""),
    (re.compile(r"; (simpl|subst|intros|e?assumption|auto)(?=;|$)"), ""),
    (re.compile(r"^repeat intro$"), "intros"),
    (re.compile(r"^(try|repeat) "), ""),
    (re.compile(r"^rewrite \?([^ ,]+)$"), r"rewrite \1"),
)


def shorten(judge: Judge, script: Script) -> Script:
    """The script less what it does not need, if Coq accepts that too."""
    runner = judge.runner
    deadline = time.monotonic() + min(_SECONDS, runner.seconds_left() / 2)
    moves, position = list(script.moves), 0
    starts = _replay(runner, [runner.root], moves, deadline)
    while starts is not None and position < len(moves) and time.monotonic() < deadline:
        for tail in _simpler(moves[position:]):
            if (after := _replay(runner, starts[position], tail, deadline)) is not None:
                moves[position:], starts[position:] = tail, after
                break
        else:
            position += 1
    return script if moves == list(script.moves) else judge.accepted(moves) or script


def _simpler(moves: Sequence[Move]) -> Iterator[list[Move]]:
    """Ways to solve the first goal with only a part of its proof, or with a plainer first move."""
    (tactic, made), *rest = moves
    end = tree_end(moves, 0)
    parts = {tuple(moves[start : tree_end(moves, start)]): None for start in range(1, end)}
    for part in sorted(parts, key=len):
        yield [*part, *moves[end:]]
    for text in _plainer(tactic):
        yield [Move(text, made), *rest]


def _plainer(tactic: str) -> Iterator[str]:
    for pattern, replacement in _PLAINER:
        if (text := pattern.sub(replacement, tactic, count=1)) != tactic:
            yield text
    if listed := _LISTS.fullmatch(tactic):
        separator = ", " if ", " in listed[2] else " "
        items = listed[2].split(separator)
        for dropped in reversed(range(len(items)) if len(items) > 1 else ()):
            kept = items[:dropped] + items[dropped + 1 :]
            yield listed[1] + separator.join(kept) + (listed[3] or "")


def _replay(
    runner: Runner, nodes: list[GoalGroup], moves: Sequence[Move], deadline: float
) -> list[list[GoalGroup]] | None:
    """The open nodes before each move, or None unless the moves close them all as they did."""
    starts = []
    for move in moves:
        starts.append(nodes)
        seconds = deadline - time.monotonic()
        trials = runner.run(nodes[0], [move.tactic], seconds) if nodes and seconds > 0 else []
        if not trials or trials[0].failure or trials[0].made != move.made:
            return None
        nodes = [*trials[0].nodes, *nodes[1:]]
    return None if nodes else starts
