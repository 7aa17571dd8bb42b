"""Running guesses, to keep one tactic for each thing that they do to the goal."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import sqrt
from typing import NamedTuple

from tactician_store.coq.link import Trial
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.predict.prediction import Prediction, Predictor
from tactician_store.suggest.guessing import only_introduces
from tactician_store.suggest.offer import Basis, Offer
from tactician_store.suggest.query import Query

_SLICES = 5  # one tactic may take this part of the time for checking
_TRIED = 50  # guesses, or for a long list, so many more than it has places
_LIKELY = 0.1  # a score at which a tactic is worth waiting for
_UNLIKELY_SECONDS, _ALL_UNLIKELY_SECONDS = 0.03, 0.2
# A tactic that is stopped this long after its limit has waited for Coq's garbage collector, which
# can take 0.2 s after a file is read. It gets another try.
_OVERRUN_SECONDS = 0.005
_PLAINEST = ("left", "right", "split", "symmetry", "exfalso")  # rather than `apply or_introl`


class Effect(NamedTuple):
    """A tactic, with what it did."""

    offer: Offer
    trial: Trial | None  # None if it was not run to its end

    @property
    def left(self) -> tuple[GoalGroup, ...] | None:
        return self.trial.nodes if self.trial else None

    def shown(self, runner: Runner) -> Offer:
        goals = None if self.left is None else runner.goals.printed(self.left)
        return replace(self.offer, goals=goals)


def as_published(runner: Runner, guesses: Iterator[Offer], query: Query) -> Iterator[Offer]:
    """In their order, less those that fail or change nothing."""
    deadline = time.monotonic() + query.check_seconds
    for offer in guesses:
        if time.monotonic() > deadline:
            return
        if effect := _tried(runner, offer, query.check_seconds / _SLICES):
            yield effect.shown(runner)


def effects(
    runner: Runner, guesses: Iterator[Offer], predictor: Predictor, query: Query
) -> list[Effect]:
    """Likeliest first. Tactics that close the goal are kept apart, since their lemmas differ."""
    worked, groups = list(_worked(runner, guesses, query)), dict[object, list[Effect]]()
    for effect in worked:
        groups.setdefault(_key(runner, effect), []).append(effect)
    chances, found = _chances(predictor, worked), []
    for alike in groups.values():
        best = next((each for each in alike if each.offer.tactic in _PLAINEST), alike[0])
        score = min(sum(each.offer.score for each in alike), 1)
        if best.left:
            score = sqrt(score * max(chances[each.offer.tactic] for each in alike))
        found.append(best._replace(offer=best.offer.scored(score)))
    return sorted(found, key=lambda effect: -effect.offer.score)


def _worked(runner: Runner, guesses: Iterator[Offer], query: Query) -> Iterator[Effect]:
    deadline, spare = time.monotonic() + query.check_seconds, _ALL_UNLIKELY_SECONDS
    has_any = False
    for number, offer in enumerate(guesses):
        began, is_likely = time.monotonic(), offer.score >= _LIKELY
        is_enough = number >= _TRIED + query.count or spare <= 0
        if has_any and (began > deadline or (is_enough and not is_likely)):
            return
        seconds = query.check_seconds / _SLICES if is_likely else _UNLIKELY_SECONDS
        effect = Effect(offer, None) if offer.imports else _tried(runner, offer, seconds)
        spare -= 0 if is_likely else min(time.monotonic() - began, _UNLIKELY_SECONDS)
        if effect and (effect.trial or offer.imports or is_likely) and _moves_on(runner, effect):
            has_any = True
            yield effect


def _tried(runner: Runner, offer: Offer, seconds: float) -> Effect | None:
    trials = runner.run(runner.root, [offer.tactic], seconds)
    if any(x.failure == "late" and x.seconds > seconds + _OVERRUN_SECONDS for x in trials):
        trials = runner.run(runner.root, [offer.tactic], seconds)
    for trial in trials:
        if trial.failure == "late" and offer.prediction.steps:
            return Effect(offer, None)
        if not trial.failure and [node.key for node in trial.nodes] != [runner.root.key]:
            return Effect(offer, trial)
    return None


def _moves_on(runner: Runner, effect: Effect) -> bool:
    """A tactic that leaves a goal which says the same does not, unless it moves binders."""
    root = runner.root
    same = [node for node in effect.left or () if node.essence == root.essence]
    return all(node.size != root.size and effect.left == (node,) for node in same)


def _chances(predictor: Predictor, worked: Sequence[Effect]) -> dict[str, float]:
    """For each tactic that left goals, the chance that an author would leave those."""
    by_basis, chances = dict[Basis, list[tuple[Prediction, Trial]]](), {}
    for offer, trial in worked:
        if offer.basis and trial and trial.nodes:
            by_basis.setdefault(offer.basis, []).append((offer.prediction, trial))
    for basis, tried in by_basis.items():
        for (prediction, _), said in zip(tried, predictor.chances(basis.node, tried), strict=True):
            chances[prediction.tactic] = basis.chance * said
    return chances


def _key(runner: Runner, effect: Effect) -> object:
    """Equal for tactics that leave goals which say the same."""
    if not effect.left:
        return effect.offer.tactic
    essences = tuple(node.essence for node in effect.left)
    return (runner.root.essence,) if only_introduces(effect.offer.tactic) else essences
