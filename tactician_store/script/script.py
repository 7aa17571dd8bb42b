"""Found proofs as text."""

from collections.abc import Collection, Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from tactician_store.script.style import ProofStyle
from tactician_store.syntax.tactics import is_greedy

_USUAL = ProofStyle()
_MARGIN = 4  # that a proof is taken to be indented by
_STATES = ("assert ", "enough ", "have ")
_PAUSES = (
    (";", ","),
    (" ->", " with", " \\/", " /\\"),
    (" =", " <->", " <=", " <"),
)  # the best ends of a line first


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
    found: tuple[Move, ...]  # as the search had them
    length: int  # in tactics, before any were folded together
    blemishes: tuple[str, ...] = ()  # its warnings and private names, less the author's own
    conjectures: tuple[str, ...] = ()  # the statements of its helper lemmas


def size(moves: Sequence[Move]) -> int:
    """About the characters of their text."""
    return sum(len(tactic) + 2 + 2 * made * (made > 1) for tactic, made in moves)


def is_cut(move: Move) -> bool:
    """Whether it leaves a statement to prove, and the goal with that statement."""
    return move.made == 2 and move.tactic.startswith(_STATES)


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


def layouts(moves: Sequence[Move], style: ProofStyle = _USUAL) -> Iterator[str]:
    """In the file's style if it fits; plain; and with selectors, which work whatever it sets."""
    for each in dict.fromkeys((style, _USUAL)):
        if (text := with_bullets(moves, style=each)) is not None:
            yield text
    yield "\n".join(_sentence(move.tactic) for move in moves)
    yield "\n".join(f"1: {_sentence(move.tactic)}" for move in moves)


def tactic_layouts(moves: Sequence[Move]) -> Iterator[str]:
    """As one tactic, which can stand anywhere in a proof: as a tree, then with selectors."""
    built: list[str] = []
    for tactic, made in reversed(moves):
        if len(built) < made:
            break
        branches = [built.pop() for _ in range(made)]
        head = enclosed(tactic) if made and is_greedy(tactic) else tactic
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


def bullet(depth: int, taken: Collection[str] = (), marks: str = _USUAL.bullets) -> str:
    every = (marks[n % 3] * (n // 3 + 1) for n in count())
    return next(islice((mark for mark in every if mark not in taken), depth, None))


class _Opening(NamedTuple):
    """Where the proof of a goal starts."""

    lead: str  # what stands before its first line
    indent: str  # and before the others
    depth: int
    follows: bool = False  # whether the line before is of the same branch
    braces: int = 0  # that close after it


def with_bullets(
    moves: Sequence[Move], taken: Collection[str] = (), style: ProofStyle = _USUAL
) -> str | None:
    """None if the moves make no trees, as when solving one goal settles another."""

    def branches(at: _Opening, count: int) -> list[_Opening]:
        mark = f"{bullet(at.depth, taken, style.bullets)} " if style.bullets else ""
        each = _Opening(at.indent + mark, at.indent + " " * len(mark), at.depth + 1)
        return [each._replace(braces=at.braces), *[each] * (count - 1)] if count else []

    lines, width = list[str](), style.width - _MARGIN
    goals = [_Opening("", "", 0)]  # last first
    if (roots := len(trees(moves))) != 1:  # as in a mutual theorem
        goals = branches(goals[0], roots)
    for tactic, made in moves:
        if not goals:
            return None
        at = goals.pop()
        text = _sentence(tactic) + " }" * (0 if made else at.braces)
        if style.packs and at.follows and len(f"{lines[-1]} {text}") <= width:
            lines[-1] += f" {text}"
        else:
            lines += _wrapped(text, at, width)
        if made == 1:
            goals.append(at._replace(lead=at.indent, follows=True))
        elif style.bullets and is_cut(Move(tactic, made)):
            side = _Opening(f"{at.indent}{{ ", f"{at.indent}  ", 0, braces=1)
            goals += [at._replace(lead=at.indent, follows=False), side]
        else:
            goals += branches(at, made)
    return None if goals else "\n".join(lines)


def _wrapped(text: str, at: _Opening, width: int) -> list[str]:
    """A string may not be broken, and a deep branch keeps some room."""
    lines, lead, width = [], at.lead, max(width, len(at.lead) + width // 2)
    while '"' not in text and len(lead + text) > width and (cut := _break(text, width - len(lead))):
        lines.append(lead + text[:cut])
        lead, text = at.indent + "  ", text[cut + 1 :]
    return [*lines, lead + text]


def _break(text: str, room: int) -> int:
    """The blank at which to end a line: a late one, outside brackets, and where a thought ends."""
    depth, blanks = 0, []
    for at, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if character == " " and text[at:] != " }":
            pause = next(
                (i for i, x in enumerate(_PAUSES) if text.endswith(x, 0, at)), len(_PAUSES)
            )
            blanks.append((at > room, at < room // 3, at if at > room else 2 * depth + pause, -at))
    return -min(blanks)[-1] if blanks else 0


def led(mark: str, lines: Sequence[str]) -> list[str]:
    return [f"{mark} {lines[0]}", *(" " * (len(mark) + 1) + line for line in lines[1:])]


def in_braces(lines: Sequence[str]) -> list[str]:
    return led("{", [*lines[:-1], f"{lines[-1]} }}"])
