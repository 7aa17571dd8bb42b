"""Found proofs as text that Coq has accepted."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tactician_store.coq.runner import Runner


class Move(NamedTuple):
    """A tactic on the first goal, and the number of goals that it leaves in its place."""

    tactic: str
    made: int


class Script(NamedTuple):
    text: str
    moves: tuple[Move, ...]


def verdict(runner: Runner, moves: Sequence[Move]) -> Script | str:
    """The moves in the first layout that Coq's kernel accepts, or else why it refuses them."""
    for text in layouts(moves):
        if (why := runner.rejection(text)) is None:
            return Script(text, tuple(moves))
        if not any(word in why.lower() for word in ("bullet", "focus", "no such goal")):
            break
    return why or ""


def accepted(runner: Runner, moves: Sequence[Move]) -> Script | None:
    script = verdict(runner, moves)
    return script if isinstance(script, Script) else None


def layouts(moves: Sequence[Move]) -> Iterator[str]:
    """With bullets if they fit; plain; and with selectors, which work whatever the file sets."""
    if (bulleted := _with_bullets(moves)) is not None:
        yield bulleted
    yield "\n".join(_sentence(move.tactic) for move in moves)
    yield "\n".join(f"1: {_sentence(move.tactic)}" for move in moves)


def _sentence(tactic: str) -> str:
    return f"{tactic} ." if tactic.endswith(".") else f"{tactic}."


def _with_bullets(moves: Sequence[Move]) -> str | None:
    """None if the moves make no tree, as when solving one goal settles another."""
    lines = []
    goals = [
        ("", "", 0)
    ]  # for each open goal, last first: its first line's lead, the rest's, depth
    for move in moves:
        if not goals:
            return None
        lead, indent, depth = goals.pop()
        lines.append(lead + _sentence(move.tactic))
        if move.made == 1:
            goals.append((indent, indent, depth))
        else:
            bullet = "-+*"[depth % 3] * (depth // 3 + 1) + " "
            goals += [(indent + bullet, indent + " " * len(bullet), depth + 1)] * move.made
    return None if goals else "\n".join(lines)
