"""Respelling a proof for a file that is written in SSReflect."""

import re
from collections.abc import Iterator, Sequence

from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.playback import Change, Playback
from tactician_store.script.script import Move

_SUBJECT = r"([\w'.]+|\([^;]*\))"
_FORMS = [
    (re.compile(plain), ssreflect)
    for plain, ssreflect in (
        (r"intros", "move=> *"),
        (r"intro", "move=> ?"),
        (r"intros? (?!until )([^;&,(%]+)", r"move=> \1"),
        (rf"e?apply {_SUBJECT}", r"apply: \1"),
        (rf"destruct {_SUBJECT} as (\[[^;&,(]*\])", r"case: \1 => \2"),
        (rf"destruct {_SUBJECT}", r"case: \1 => *"),
        (rf"destruct {_SUBJECT} eqn:([\w']+)", r"case \2: \1 => *"),
        (rf"induction {_SUBJECT} as (\[[^;&,(]*\])", r"elim: \1 => \2"),
        (rf"induction {_SUBJECT}", r"elim: \1 => *"),
        (r"assert \(([\w']+) : (.*)\)", r"have \1 : \2"),
        (rf"pose proof {_SUBJECT} as ([\w']+)", r"have \2 := \1"),
        (r"revert ([\w' ]+)", r"move: \1"),
        (rf"rewrite <- {_SUBJECT}", r"rewrite -\1"),
        (rf"rewrite -> {_SUBJECT}", r"rewrite \1"),
        (r"unfold ([\w'.]+)", r"rewrite /\1"),
        (r"simpl", "rewrite /="),
        (r"assumption|reflexivity|trivial|auto|easy|discriminate|contradiction", "done"),
    )
]
_REWRITES = re.compile(r"rewrite ((?!<- |-> )(?:(?! in | by )[^;,])+)")


def in_ssreflect(playback: Playback, moves: Sequence[Move]) -> list[Move]:
    """A tactic stays as it is if SSReflect's form of it does something else."""
    return playback.improved(moves, _respelled, backward=True)


def _respelled(moves: Sequence[Move], _: GoalGroup) -> Iterator[Change]:
    tactic, made = moves[0]
    for plain, ssreflect in _FORMS:
        if match := plain.fullmatch(tactic):
            yield Change([Move(match.expand(ssreflect), made)], 1)
    if made == 1 and len(moves) > 1:
        first, second = _REWRITES.fullmatch(tactic), _REWRITES.fullmatch(moves[1].tactic)
        if first and second:
            yield Change([Move(f"{tactic} {second[1]}", moves[1].made)], 2)
