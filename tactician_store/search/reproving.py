"""Proving part of a found proof again by routine steps, with the lemmas that it turned out to need.

Saturation explains itself by instances and conversions, where a person would just rewrite.
"""

from collections.abc import Iterator, Sequence

from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.script import Move
from tactician_store.script.shorten import lemmas_of
from tactician_store.search.routine import CLOSERS, Routine, turned
from tactician_store.search.trial_cache import TrialCache
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tree import parse

_CLOSERS = (*CLOSERS, "constructor; auto", "intuition congruence", "repeat constructor; auto; lia")
_MOST_LEMMAS, _MOST_TURNED = 4, 3
_INVERTS = Shape("inversion $fact:NAME $_:ANY*")


def reproofs(
    cache: TrialCache, node: GoalGroup, proof: Sequence[Move], seconds: float
) -> Iterator[list[Move]]:
    """Other proofs of a goal, those with fewer lemmas first."""
    if node.goals > 1 or node.has_evar:
        return
    runner = cache.runner
    hypotheses, reserve = runner.goals.hypothesis_names([node])[0], runner.seconds_left() - seconds
    used = lemmas_of(proof)
    rules = [f"rewrite {arrow}{name}" for name, arrow in used.items() if arrow is not None]
    lemmas = ", ".join([name for name in used if name not in hypotheses][:_MOST_LEMMAS])
    closers = (*_CLOSERS, f"auto using {lemmas}", f"eauto using {lemmas}") if lemmas else _CLOSERS
    as_rules = [f"rewrite {name}" for name, arrow in used.items() if arrow is None]
    forward = [x if "<-" not in x else turned(x) for x in rules if x.split()[-1] not in hypotheses]
    ways = [[], rules, forward + as_rules]
    ways += [[turned(x) if x == one else x for x in ways[2]] for one in ways[2][:_MOST_TURNED]]
    for way in dict.fromkeys(map(tuple, ways)):
        routine = Routine(cache, reserve, rules=way, closers=closers, saturating=0)
        if (moves := routine.solve(node, guesses=2 * (not way))) is not None:
            yield moves
    routine = Routine(cache, reserve, closers=closers)
    hidden = (
        x.parts["fact"].text for move in proof if (x := _INVERTS.fullmatch(parse(move.tactic)))
    )
    inversions = [f"inversion {x}; subst" for x in dict.fromkeys(hidden) if x in hypotheses]
    for trial in routine.that_work(node, inversions[:1]):
        if (moves := routine.solve_after(trial, 1)) is not None:
            yield moves
    if routine.openings(node).specifications and (moves := routine.solve(node)) is not None:
        yield moves
