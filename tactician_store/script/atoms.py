"""Taking compound moves apart, so that each part can be dropped, named or folded by itself."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from tactician_store.candidates.wording import words
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.playback import Change, Playback, keys
from tactician_store.script.script import GREEDY, Move, tree_end

_TOKENS = re.compile(r'"[^"]*"|[(\[{]|[)\]};]|\b(?:match|lazymatch|multimatch|end)\b')
_CLOSING = (")", "]", "}", "end")
# These first introduce all that comes before their subject, under names that Coq makes up.
_INTRODUCING = re.compile(
    r"((?:simple )?(?:induction|destruct)|case|elim|case_eq|inversion(?:_clear)?)"
    r" ([\w']+)( (?:as|using|eqn).*)?"
)
_CONSTRUCTING = re.compile(r"(repeat )?(e?(split|left|right|constructor|exists))\b.*")
_SEVERAL = re.compile(r"destruct ([\w']+|\([^,;]*\)), ([^;]*)")
_WITH_NO_INTRODUCING = {"simple induction": "elim", "simple destruct": "case"}


def atoms(playback: Playback, moves: Sequence[Move]) -> list[Move]:
    """The same proof, with `a; b` as `a` and then `b` on each goal."""
    return playback.improved(moves, partial(_spread, playback))


def with_introductions(playback: Playback, moves: Sequence[Move]) -> list[Move]:
    """The same proof, with an `intros` for what it mentions and a tactic introduces in passing."""
    return playback.improved(moves, partial(_introduced, playback))


def top_level(tactic: str) -> Iterator[tuple[int, int]]:
    """The stretches of a tactic that are inside no brackets, `match` or string."""
    depth = start = 0
    for token in _TOKENS.finditer(tactic):
        if depth == 0 and token[0] != ";":
            yield start, token.start()
        if token[0] != ";":
            depth += 0 if token[0][0] == '"' else -1 if token[0] in _CLOSING else 1
            start = token.end()
    yield start, len(tactic)


def _first_and_rest(tactic: str) -> tuple[str, str] | None:
    if several := _SEVERAL.fullmatch(tactic):
        return f"destruct {several[1]}", f"destruct {several[2]}"
    for start, stop in top_level(tactic):
        if (at := tactic.find(";", start, stop)) >= 0:
            first, rest = tactic[:at].strip(), tactic[at + 1 :].strip()
            return None if GREEDY.search(first) or rest.startswith("[") else (first, rest)
    return None


def _spread(playback: Playback, moves: Sequence[Move], node: GoalGroup) -> Iterator[Change]:
    if node.goals > 1 or node.has_evar or not (parts := _first_and_rest(moves[0].tactic)):
        return
    first = playback.attempt(node, parts[0], patient=True)
    if not first or any(each.has_evar for each in first.nodes):
        return
    spread, at = [Move(parts[0], first.made)], 1
    for goal in first.nodes:
        if not (rest := playback.attempt(goal, parts[1], patient=True)):
            return
        if keys(rest.nodes) != [goal.key]:
            spread.append(Move(parts[1], rest.made))
        for _ in range(rest.made):
            spread += moves[at : (at := tree_end(moves, at))]
    yield Change(spread, at)


def _introduced(playback: Playback, moves: Sequence[Move], node: GoalGroup) -> Iterator[Change]:
    """Under mangling, a bound variable cannot be a subject. A numbered premise can."""
    (tactic, made), before = moves[0], playback.names([node], 1)[0]
    match = _INTRODUCING.fullmatch(tactic)
    if match and match[2] not in before:
        introducing = f"intros until {match[2]}"
    elif _CONSTRUCTING.fullmatch(tactic):
        introducing = "repeat intro"
    else:
        return
    trial = playback.attempt(node, introducing)
    if not trial or not (new := playback.names(trial.nodes, 1)[0][len(before) :]):
        return
    later = {word for move in moves[1 : tree_end(moves, 0)] for word in words(move.tactic)}
    if match:
        tactic = f"{_WITH_NO_INTRODUCING.get(match[1], match[1])} {new[-1]}{match[3] or ''}"
    if (match and not match[2].isdigit()) or not later.isdisjoint(new):
        yield Change([Move(introducing, 1), Move(tactic, made)], 1)
