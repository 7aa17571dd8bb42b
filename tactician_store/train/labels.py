"""From what was tried on a lemma's goals to what each network should have said.

A goal's length is that of the shortest proof that is known of it, the author's or a search's.
A tactic was useful if the goals that it left are together shorter than its own.
"""

from collections import defaultdict
from collections.abc import Mapping
from math import inf

import numpy as np

from tactician_store.coq.link import Trial
from tactician_store.coq.protocol import GoalGroup
from tactician_store.predict.learned.inputs import BEFORE, effects, of_goal
from tactician_store.search.ranked import RankedTactics
from tactician_store.search.trial_cache import TrialCache
from tactician_store.train.examples import Sheet

_UNTRIED_WEIGHT = (
    0.5  # of a candidate that nobody ran, at a goal where the author's was there to take
)
_UNEXPLORED_WEIGHT = 0.4  # of a tactic whose goals the search never went into
_ALWAYS_KEPT = 12  # candidates at the top of the ranking
_KEPT_SHARE = 0.3  # of the useless ones below those, which then stand for the rest
_UNTRIED_SHARE = 0.15
_SLOWEST = 100.0  # milliseconds


class Labels:
    """`authors` has the length of the author's proof of each goal, by its shape."""

    def __init__(
        self, cache: TrialCache, authors: Mapping[int, int], chance: np.random.Generator
    ) -> None:
        self._cache, self._authors, self._chance = cache, authors, chance
        self._lengths = defaultdict[int, float](lambda: inf, authors)
        worked = [
            (cache.nodes[key].shape, trial)
            for (key, _), trial in reversed(cache.trials.items())
            if not trial.failure
        ]
        is_changing = True
        while is_changing:
            is_changing = False
            for shape, trial in worked:
                if (length := 1 + self._left(trial)) < self._lengths[shape]:
                    self._lengths[shape], is_changing = length, True

    def is_solved(self, node: GoalGroup) -> bool:
        return self._lengths[node.shape] < inf

    def of_goal(self, node: GoalGroup, options: RankedTactics, written: str | None) -> list[Sheet]:
        """`written` is the author's tactic, if the goal is in the author's proof."""
        assert options.candidates is not None
        inputs = options.candidates.inputs
        sheet, whole, texts = Sheet(inputs), Sheet(of_goal(inputs)), options.texts
        whole.teach("easy", 0, self.is_solved(node))
        draws, useful = self._chance.random(len(texts)), []
        is_hard = written in texts and self._lengths[node.shape] >= self._authors[node.shape] > 1
        for row, text in enumerate(texts):
            trial = self._cache.trials.get((node.key, text))
            verdict = text == written or (trial and self._was_useful(node, trial))
            share = (
                1.0 if verdict or row < _ALWAYS_KEPT else _KEPT_SHARE if trial else _UNTRIED_SHARE
            )
            if draws[row] >= share:
                continue
            if written in texts:
                sheet.teach("authors", row, text == written, 1 / share)
            if trial:
                sheet.teach("time", row, min(1000 * trial.seconds, _SLOWEST), 1 / share)
            if verdict is not None:
                sheet.teach("useful", row, verdict, 1 / share)
                useful += [row] * verdict
            elif is_hard and not trial:
                sheet.teach("useful", row, False, _UNTRIED_WEIGHT / share)
            if trial and trial.nodes and verdict is not None and not _is_idle(node, trial):
                is_explored = verdict or trial.nodes[0].key in self._cache.options
                sheet.inputs[row, len(BEFORE) :] = effects(node, trial)
                sheet.teach(
                    "after", row, verdict, (1 if is_explored else _UNEXPLORED_WEIGHT) / share
                )
        # A goal with many ways forward says little about each.
        sheet.weights[useful] /= max(1, len(useful) / 3) ** 0.5
        return [sheet, whole]

    def _left(self, trial: Trial) -> float:
        return sum(self._lengths[node.shape] for node in trial.nodes)

    def _was_useful(self, node: GoalGroup, trial: Trial) -> bool | None:
        """None if it leads to a proof, but by a detour."""
        if trial.failure or _is_idle(node, trial) or (left := self._left(trial)) == inf:
            return False
        by_author = sum(self._authors.get(each.shape, inf) for each in trial.nodes)
        is_nearer = left < self._lengths[node.shape] or by_author < self._authors.get(node.shape, 0)
        return is_nearer or None


def of_prediction(options: RankedTactics, written: str, chance: np.random.Generator) -> list[Sheet]:
    """For a goal at which nothing was run."""
    if options.candidates is None or written not in options.texts:
        return []
    sheet, is_written = (
        Sheet(options.candidates.inputs),
        np.array([t == written for t in options.texts]),
    )
    shares = np.where(is_written | (np.arange(len(is_written)) < _ALWAYS_KEPT), 1, _UNTRIED_SHARE)
    kept = chance.random(len(shares)) < shares
    sheet.teach("authors", kept, is_written[kept], 1 / shares[kept])
    return [sheet]


def _is_idle(node: GoalGroup, trial: Trial) -> bool:
    return any(left.shape == node.shape for left in trial.nodes)
