"""Proving part of a found proof again, now that it is known which lemmas it needs.

Saturation explains itself by instances and conversions, where a person would just rewrite.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.script import Move
from tactician_store.script.shorten import lemmas_of
from tactician_store.search.bias import BRIEF
from tactician_store.search.exploring import Exploration
from tactician_store.search.routine import CLOSERS, Routine, turned
from tactician_store.search.trial_cache import TrialCache
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tree import parse

_CLOSERS = (*CLOSERS, "constructor; auto", "intuition congruence", "repeat constructor; auto; lia")
_MOST_LEMMAS, _MOST_TURNED = 4, 3
_INVERTS = Shape("inversion $fact:NAME $_:ANY*")
_POSES = Shape("pose proof $instance:PARENS as $fact:NAME")
_SEARCHED_FROM = 6  # moves
_SECONDS_FOR_A_MOVE = 0.05  # that a search for a shorter proof may take
_HABIT_SHARE = 0.3  # of that time, for each tactic that lately closed goals


@dataclass
class Reprover:
    """It can be given to `polished`."""

    cache: TrialCache
    _searched: set[int] = field(default_factory=set)

    def __call__(
        self, node: GoalGroup, proof: Sequence[Move], seconds: float, may_search: bool
    ) -> Iterator[list[Move]]:
        """Other proofs of a goal, those that are quickest to find first."""
        if node.goals > 1 or node.has_evar:
            return
        runner = self.cache.runner
        names, reserve = runner.goals.hypothesis_names([node])[0], runner.seconds_left() - seconds
        lemmas = [name for name in lemmas_of(proof) if name not in names]
        using = ", ".join(lemmas[:_MOST_LEMMAS])
        closers = (*_CLOSERS, f"auto using {using}", f"eauto using {using}") if using else _CLOSERS
        for rules in _ways_to_rewrite(proof, names):
            routine = Routine(self.cache, reserve, rules=rules, closers=closers, saturating=0)
            yield from filter(None, [routine.solve(node, guesses=2 * (not rules))])
        routine = Routine(self.cache, reserve, closers=closers)
        for trial in routine.that_work(node, _hidden_splits(proof, names)[:1]):
            yield from filter(None, [routine.solve_after(trial, 1)])
        if may_search and len(proof) >= _SEARCHED_FROM and node.key not in self._searched:
            self._searched.add(node.key)
            seconds = min(_SECONDS_FOR_A_MOVE * len(proof), runner.seconds_left() - reserve)
            yield from self._searches(node, lemmas, seconds)

    def _searches(self, node: GoalGroup, lemmas: list[str], seconds: float) -> Iterator[list[Move]]:
        """The first search had no time for slow tactics, and no reason to prefer few steps."""
        cache, problem = self.cache, self.cache.problem
        reserve = cache.runner.seconds_left() - seconds
        for tactic in cache.habitual if seconds > 0 else ():
            for trial in cache.run_patiently(node, tactic, _HABIT_SHARE * seconds):
                if not trial.failure and not trial.nodes:
                    yield [Move(tactic, 0)]
        without = (*problem.without, "saturation", "cases")
        problem = problem._replace(without=without, hints=tuple(lemmas[:_MOST_LEMMAS]), replay=None)
        other = TrialCache(problem._replace(trace=None), BRIEF)
        other.banned = cache.banned
        yield from filter(None, [Exploration(other, node).run(reserve)])


def _ways_to_rewrite(proof: Sequence[Move], hypotheses: Sequence[str]) -> list[tuple[str, ...]]:
    """With none of its lemmas, as it does, with all from left to right, and with one turned."""
    used = lemmas_of(proof)
    rules = [f"rewrite {arrow}{name}" for name, arrow in used.items() if arrow is not None]
    forward = [turned(x) if "<-" in x else x for x in rules if x.split()[-1] not in hypotheses]
    forward += [f"rewrite {name}" for name, arrow in used.items() if arrow is None]
    others = ([turned(x) if x == one else x for x in forward] for one in forward[:_MOST_TURNED])
    return list(dict.fromkeys(map(tuple, ([], rules, forward, *others))))


def _hidden_splits(proof: Sequence[Move], hypotheses: Sequence[str]) -> list[str]:
    """Saturation states what an inversion gives, and inverts only in the proof of that."""
    splits = []
    for before, move in pairwise(parse(each.tactic) for each in proof):
        if inverts := _INVERTS.fullmatch(move):
            if poses := _POSES.fullmatch(before, inverts.parts):
                splits.append(poses.expanded("destruct $instance"))
            elif inverts.parts["fact"].text in hypotheses:
                splits.append(inverts.expanded("inversion $fact; subst"))
    return splits
