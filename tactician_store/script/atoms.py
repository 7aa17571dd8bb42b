"""Taking compound moves apart, so that each part can be dropped, named or folded by itself."""

from collections.abc import Iterator, Sequence
from functools import partial

from tactician_store.candidates.wording import words
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.playback import Change, Playback, keys
from tactician_store.script.script import Move, tree_end
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import branches, is_greedy
from tactician_store.syntax.tree import parse

# These first introduce all that comes before their subject, under names that Coq makes up.
_INTRODUCING = (
    *("induction", "simple induction", "destruct", "simple destruct"),
    *("case", "elim", "case_eq", "inversion", "inversion_clear"),
)
_WITH_NO_INTRODUCING = {"simple induction": "elim", "simple destruct": "case"}
_ON_A_SUBJECT = Shape("$simple:simple? $verb:NAME $subject:NAME|NUMBER $rest:ANY*")
_CONSTRUCTORS = "split|esplit|left|eleft|right|eright|constructor|econstructor|exists|eexists"
_CONSTRUCTING = Shape(f"$_:repeat? $_:{_CONSTRUCTORS}|symmetry|transitivity $_:ANY*")
_SEVERAL = Shape("destruct $first:TERM , $others+")


def atoms(playback: Playback, moves: Sequence[Move]) -> list[Move]:
    """The same proof, with `a; b` as `a` and then `b` on each goal."""
    return playback.improved(moves, partial(_spread, playback))


def with_introductions(playback: Playback, moves: Sequence[Move]) -> list[Move]:
    """The same proof, with an `intros` for what it mentions and a tactic introduces in passing."""
    return playback.improved(moves, partial(_introduced, playback))


def _first_and_rest(tactic: str) -> tuple[str, str] | None:
    tree = parse(tactic)
    if several := _SEVERAL.fullmatch(tree):
        return several.expanded("destruct $first"), several.expanded("destruct $others")
    first = tree.split(";")[0]
    rest = tree[len(first.children) + 1 :]
    if not rest.children or is_greedy(first.text):
        return None
    return first.text, rest.text


def _for_each(rest: str, goals: int) -> list[str]:
    """What follows a semicolon, for each goal: `[a | b]; c` gives `a; c` and `b; c`."""
    if not rest.startswith("["):
        return [rest] * goals
    brackets = (tree := parse(rest)).children[0]
    own = (branch.text.strip() or "idtac" for branch in branches(brackets))
    return [f"{tactic}{tree[1:].printed()}" for tactic in own]


def _on_a_subject(tactic: str) -> tuple[str, str, str] | None:
    """The verb, the subject and the rest of a tactic that introduces up to its subject."""
    if not (match := _ON_A_SUBJECT.fullmatch(parse(tactic))):
        return None
    verb, rest = match.expanded("$simple $verb").strip(), match.parts["rest"]
    if verb not in _INTRODUCING or rest.head not in ("", "as", "using", "eqn"):
        return None
    return verb, match.parts["subject"].text, rest.printed()


def _spread(playback: Playback, moves: Sequence[Move], node: GoalGroup) -> Iterator[Change]:
    if node.goals > 1 or node.has_evar or not (parts := _first_and_rest(moves[0].tactic)):
        return
    first = playback.attempt(node, parts[0], patient=True)
    if not first or any(each.has_evar for each in first.nodes):
        return
    spread, at = [Move(parts[0], first.made)], 1
    if len(tactics := _for_each(parts[1], first.made)) != len(first.nodes):
        return
    for goal, tactic in zip(first.nodes, tactics, strict=True):
        if not (rest := playback.attempt(goal, tactic, patient=True)):
            return
        if keys(rest.nodes) != [goal.key]:
            spread.append(Move(tactic, rest.made))
        for _ in range(rest.made):
            spread += moves[at : (at := tree_end(moves, at))]
    yield Change(spread, at)


def _introduced(playback: Playback, moves: Sequence[Move], node: GoalGroup) -> Iterator[Change]:
    """Under mangling, a bound variable cannot be a subject. A numbered premise can."""
    (tactic, made), before = moves[0], playback.names([node], 1)[0]
    verb, subject, rest = _on_a_subject(tactic) or ("", "", "")
    if subject and subject not in before:
        introducing = f"intros until {subject}"
    elif _CONSTRUCTING.fullmatch(parse(tactic)):
        introducing = "repeat intro"
    else:
        return
    trial = playback.attempt(node, introducing)
    if not trial or not (new := playback.names(trial.nodes, 1)[0][len(before) :]):
        return
    later = {word for move in moves[1 : tree_end(moves, 0)] for word in words(move.tactic)}
    if subject:
        tactic = f"{_WITH_NO_INTRODUCING.get(verb, verb)} {new[-1]}{rest}"
    if (subject and not subject.isdigit()) or not later.isdisjoint(new):
        yield Change([Move(introducing, 1), Move(tactic, made)], 1)
