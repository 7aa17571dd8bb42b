"""Found proofs as text that Coq has accepted."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from tactician_store.coq.runner import Runner

_LAYOUT_FAULTS = ("bullet", "focus", "no such goal", "number of goals", "syntax error")
# These take in what follows a semicolon.
_GREEDY = re.compile(r"\b(now|by|let|d?intuition|firstorder|tryif)\b")


class Move(NamedTuple):
    """A tactic on the first goal, and the number of goals that it leaves in its place."""

    tactic: str
    made: int


class Script(NamedTuple):
    text: str
    moves: tuple[Move, ...]


def verdict(runner: Runner, moves: Sequence[Move]) -> Script | str:
    """The moves in the first layout that Coq's kernel accepts, or else why it refuses them."""
    for text in tactic_layouts(moves) if runner.in_gap else layouts(moves):
        if (why := runner.rejection(text)) is None:
            return Script(text, tuple(moves))
        if not any(word in why.lower() for word in _LAYOUT_FAULTS):
            break
    return why or ""


def accepted(runner: Runner, moves: Sequence[Move]) -> Script | None:
    script = verdict(runner, moves)
    return script if isinstance(script, Script) else None


def layouts(moves: Sequence[Move]) -> Iterator[str]:
    """With bullets if they fit; plain; and with selectors, which work whatever the file sets."""
    if (bulleted := with_bullets(moves)) is not None:
        yield bulleted
    yield "\n".join(_sentence(move.tactic) for move in moves)
    yield "\n".join(f"1: {_sentence(move.tactic)}" for move in moves)


def tactic_layouts(moves: Sequence[Move]) -> Iterator[str]:
    """As one tactic, which can stand anywhere in a proof: as a tree, then with selectors."""
    trees: list[str] = []
    for tactic, made in reversed(moves):
        if len(trees) < made:
            break
        branches = [trees.pop() for _ in range(made)]
        head = enclosed(tactic) if made and _GREEDY.search(tactic) else tactic
        if made == 1 or (len(set(branches)) == 1 and "; [" not in branches[0]):
            trees.append(f"{head}; {branches[0]}")
        else:
            trees.append(f"{head}; [{' | '.join(branches)}]" if made else head)
    else:
        yield from trees[:1] if len(trees) == 1 else ()
    yield "; ".join(f"only 1: {enclosed(move.tactic)}" for move in moves)


def enclosed(tactic: str) -> str:
    return f"({tactic} )" if tactic.endswith("*") else f"({tactic})"


def _sentence(tactic: str) -> str:
    return f"{tactic} ." if tactic.endswith(".") else f"{tactic}."


def bullet(depth: int, taken: Collection[str] = ()) -> str:
    every = ("-+*"[n % 3] * (n // 3 + 1) for n in count())
    return next(islice((mark for mark in every if mark not in taken), depth, None))


def with_bullets(moves: Sequence[Move], taken: Collection[str] = ()) -> str | None:
    """None if the moves make no tree, as when solving one goal settles another."""
    lines = []
    # For each open goal, last first: what leads its first line and the rest, and its depth.
    goals = [("", "", 0)]
    for move in moves:
        if not goals:
            return None
        lead, indent, depth = goals.pop()
        lines.append(lead + _sentence(move.tactic))
        if move.made == 1:
            goals.append((indent, indent, depth))
        else:
            mark = bullet(depth, taken) + " "
            goals += [(indent + mark, indent + " " * len(mark), depth + 1)] * move.made
    return None if goals else "\n".join(lines)
