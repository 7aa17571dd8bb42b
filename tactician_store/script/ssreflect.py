"""Respelling a proof for a file that is written in SSReflect."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.playback import Change, Playback
from tactician_store.script.script import Move
from tactician_store.syntax.shapes import Shape, rules
from tactician_store.syntax.tree import parse

_PATTERN = "$pattern:BRACKETS~&|,|("
_FORMS = rules(
    ("intros", "move=> *"),
    ("intro", "move=> ?"),
    ("repeat intro", "move=> *"),
    ("unfold $x:NAME in $place:NAME", "rewrite /$x in $place"),
    ("pose proof $x:TERM", "have ? := $x"),
    ("$_:intro|intros $names:~until|&|,|(|%+", "move=> $names"),
    ("$_:apply|eapply $x:TERM", "apply: $x"),
    (f"destruct $x:TERM as {_PATTERN}", "case: $x => $pattern"),
    ("destruct $x:TERM", "case: $x => *"),
    ("destruct $x:TERM eqn : $name:NAME", "case $name: $x => *"),
    (f"induction $x:TERM as {_PATTERN}", "elim: $x => $pattern"),
    ("induction $x:TERM", "elim: $x => *"),
    ("assert ( $name:NAME : $claim:ANY+ )", "have $name : $claim"),
    ("pose proof $x:TERM as $name:NAME", "have $name := $x"),
    ("revert $names:NAME+", "move: $names"),
    ("rewrite <- $x:TERM", "rewrite -$x"),
    ("rewrite -> $x:TERM", "rewrite $x"),
    ("unfold $x:NAME", "rewrite /$x"),
    ("simpl", "rewrite /="),
    ("$_:assumption|reflexivity|trivial|auto|easy|discriminate|contradiction", "done"),
)
# For a tactic that folding has made.
_IDIOMS = rules(
    ("rewrite $rules:~in|by|,|;|<-|->+ ; try done", "rewrite $rules //"),
    ("$verb:apply|case|elim $rest:~;+ => $names:~;+ ; try done", "$verb$rest => $names //"),
    ("$verb:apply|case|elim : $x:TERM ; try done", "$verb: $x => //"),
    ("by apply : $x:TERM", "exact: $x"),
    ("$first:~by $rest:ANY* ; done", "by $first $rest"),
    ("done", "by []"),
)
_TAKES_NAMES = Shape("$verb:apply|case|elim $how::|/ $x:TERM")
_INTRODUCES = Shape("move => $names:~;+")
_REWRITES = Shape("rewrite $rules:~in|by|,+")


def in_ssreflect(playback: Playback, moves: Sequence[Move]) -> list[Move]:
    """A tactic stays as it is if SSReflect's form of it does something else."""
    return playback.improved(moves, _respelled, backward=True)


def in_idioms(playback: Playback, moves: Sequence[Move]) -> list[Move]:
    """With `//`, `=>` and `by` where they take the place of a tactic."""
    return playback.improved(moves, _idioms)


def _idioms(moves: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
    (tactic, made), tree = moves[0], parse(moves[0].tactic)
    follows = made == 1 and len(moves) > 1 and _TAKES_NAMES.fullmatch(tree)
    if follows and (match := _INTRODUCES.fullmatch(parse(moves[1].tactic))):
        yield Change([Move(f"{tactic} => {match.parts['names'].text}", moves[1].made)], 2)
    for plain, idiom in _IDIOMS:
        if match := plain.fullmatch(tree):
            yield Change([Move(match.expanded(idiom), made)], 1)
    if not made and (match := _TAKES_NAMES.fullmatch(tree)) and tree.head == "apply":
        yield Change([Move(match.expanded("exact$how $x").replace("/ ", "/", 1), 0)], 1)
    for once, again in pairwise(_rules(tactic.removeprefix("by ")).split()):
        if once == again and once.isidentifier():
            yield Change([Move(tactic.replace(f" {once} {once}", f" !{once}", 1), made)], 1)


def _respelled(moves: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
    tactic, made = moves[0]
    for plain, ssreflect in _FORMS:
        if match := plain.fullmatch(parse(tactic)):
            yield Change([Move(match.expanded(ssreflect), made)], 1)
    if made == 1 and len(moves) > 1 and _rules(tactic) and (more := _rules(moves[1].tactic)):
        yield Change([Move(f"{tactic} {more}", moves[1].made)], 2)


def _rules(tactic: str) -> str:
    """What a `rewrite` of SSReflect's rewrites the goal with. Any other tactic has nothing."""
    match = _REWRITES.fullmatch(parse(tactic))
    return (
        match.parts["rules"].text if match and match.parts["rules"].head not in ("<-", "->") else ""
    )
