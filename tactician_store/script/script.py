"""Found proofs as text."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

# These take in what follows a semicolon.
_GREEDY = re.compile(r"\b(now|by|let|d?intuition|firstorder|tryif)\b")


class Move(NamedTuple):
    """A tactic on the first goal, and the number of goals that it leaves in its place."""

    tactic: str
    made: int


ADMIT = Move("admit", 0)


class Script(NamedTuple):
    """A proof that Coq has accepted."""

    text: str
    moves: tuple[Move, ...]
    ending: str  # the sentence that ended it
    variables: frozenset[str]  # the section variables that it uses


def in_ltac2(tactic: str) -> str:
    return f"ltac1:{enclosed(tactic)}"


def as_ltac2(moves: Sequence[Move]) -> list[Move]:
    return [Move(in_ltac2(tactic), made) for tactic, made in moves]


def tree_end(moves: Sequence[Move], start: int) -> int:
    """Where the proof of the goal that a move works on ends."""
    goals = 1
    while goals and start < len(moves):
        goals += moves[start].made - 1
        start += 1
    return start


def trees(moves: Sequence[Move]) -> list[Sequence[Move]]:
    """The proof of each goal, where moves solve several in turn."""
    found, start = [], 0
    while start < len(moves):
        found.append(moves[start : (start := tree_end(moves, start))])
    return found


def layouts(moves: Sequence[Move]) -> Iterator[str]:
    """With bullets if they fit; plain; and with selectors, which work whatever the file sets."""
    if (bulleted := with_bullets(moves)) is not None:
        yield bulleted
    yield "\n".join(_sentence(move.tactic) for move in moves)
    yield "\n".join(f"1: {_sentence(move.tactic)}" for move in moves)


def tactic_layouts(moves: Sequence[Move]) -> Iterator[str]:
    """As one tactic, which can stand anywhere in a proof: as a tree, then with selectors."""
    built: list[str] = []
    for tactic, made in reversed(moves):
        if len(built) < made:
            break
        branches = [built.pop() for _ in range(made)]
        head = enclosed(tactic) if made and _GREEDY.search(tactic) else tactic
        if made == 1 or (len(set(branches)) == 1 and "; [" not in branches[0]):
            built.append(f"{head}; {branches[0]}")
        else:
            built.append(f"{head}; [{' | '.join(branches)}]" if made else head)
    else:
        yield from built[:1] if len(built) == 1 else ()
    yield "; ".join(f"only 1: {enclosed(move.tactic)}" for move in moves)


def enclosed(tactic: str) -> str:
    return f"({tactic} )" if tactic.endswith("*") else f"({tactic})"


def _sentence(tactic: str) -> str:
    return f"{tactic} ." if tactic.endswith(".") else f"{tactic}."


def bullet(depth: int, taken: Collection[str] = ()) -> str:
    every = ("-+*"[n % 3] * (n // 3 + 1) for n in count())
    return next(islice((mark for mark in every if mark not in taken), depth, None))


def with_bullets(moves: Sequence[Move], taken: Collection[str] = ()) -> str | None:
    """None if the moves make no trees, as when solving one goal settles another."""
    lines, mark = [], bullet(0, taken) + " "
    # For each open goal, last first: what leads its first line and the rest, and its depth.
    goals = [("", "", 0)]
    if (roots := len(trees(moves))) != 1:  # as in a mutual theorem
        goals = [(mark, " " * len(mark), 1)] * roots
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
