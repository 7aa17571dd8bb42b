"""Speculating on each of the goals that a search was given: one, or the gaps of a begun proof."""

from collections.abc import Sequence

from tactician_store.candidates.registry import CONJECTURE
from tactician_store.conjecture.speculation import Conditional, Speculation
from tactician_store.conjecture.theory import Helper
from tactician_store.coq.protocol import GoalGroup
from tactician_store.script.script import Move
from tactician_store.search.exploring import Exploration
from tactician_store.search.trial_cache import TrialCache

_TACTIC_SECONDS = 0.1
_EASY_GAP_SHARE = 0.05  # of the search's time, for a gap that may need no lemma
_MOST_KEPT = 12  # helpers, for the later lemmas of a file


class Conjecturing:
    """It does nothing for goals that have existential variables."""

    def __init__(self, cache: TrialCache, root: GoalGroup) -> None:
        self._cache, self._moves, self.helpers = cache, list[Move](), list[Helper]()
        self._speculation: Speculation | None = None
        self._goals: Sequence[GoalGroup] = ()
        if CONJECTURE not in cache.problem.without and not root.has_evar:
            trials = cache.run(root, ["idtac"], _TACTIC_SECONDS) if root.goals > 1 else []
            self._goals = trials[0].nodes if trials else [root]
        self._has_gaps = len(self._goals) > 1

    @property
    def is_promising(self) -> bool:
        return self._speculation is not None and self._speculation.is_promising

    def conditional(self) -> Conditional | None:
        found = self._speculation and len(self._goals) == 1 and self._speculation.conditional
        return found._replace(moves=[*self._moves, *found.moves]) if found else None

    def run(self, reserve: float) -> list[Move] | None:
        """A proof of all the goals. It is given once, and the work can be resumed until then."""
        while self._goals and (moves := self._first(reserve)) is not None:
            self._moves += moves
            self._goals, self._speculation = self._goals[1:], None
            if not self._goals:
                return self._moves
        return None

    def keep_helpers(self) -> None:
        """Let later lemmas of the file use those of a proof that Coq has accepted."""
        if (kept := self._cache.problem.helpers) is not None:
            known = {each.conjecture.key for each in kept}
            kept += [each for each in self.helpers if each.conjecture.key not in known]
            del kept[:-_MOST_KEPT]

    def _first(self, reserve: float) -> list[Move] | None:
        cache, goal = self._cache, self._goals[0]
        if self._speculation is None:
            until = max(reserve, cache.runner.seconds_left() - _EASY_GAP_SHARE * cache.budget)
            if self._has_gaps and (moves := Exploration(cache, goal).run(until)) is not None:
                return moves
            self._speculation = Speculation(cache, goal)
        moves = self._speculation.run(reserve)
        self.helpers += self._speculation.helpers
        return moves
