"""Choosing the tactics that are worth showing: a proof if one is at hand, then the likeliest."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

from tactician_store.budget import SUGGESTION_REFUTING_EFFORT
from tactician_store.candidates.wording import last_name, words
from tactician_store.coq.lemma import LTAC2
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Focus
from tactician_store.index.scope import Files
from tactician_store.predict.prediction import Predictor
from tactician_store.results import falsity
from tactician_store.script.script import in_ltac2
from tactician_store.script.style import ProofStyle
from tactician_store.suggest.guessing import guesses, only_introduces
from tactician_store.suggest.look_ahead import look_ahead
from tactician_store.suggest.offer import Offer
from tactician_store.suggest.query import Query
from tactician_store.suggest.trying import Effect, as_published, effects

_LEMMA_REFUTING_EFFORT = 0.1
_REFUTED_GOALS = 4  # that a step leaves, and that are tested
# A step is shown if it has this score, or in a list of over ten, this share of it in proportion.
_LEAST_SCORE, _LEAST_BESIDE_PROOF, _USUAL_COUNT = 0.015, 0.08, 10
_LEAST_UNCHECKED = 0.04  # for one that needs an import, and so cannot be run


def offers(
    runner: Runner,
    focus: Focus,
    predictor: Predictor,
    files: Files,
    query: Query,
    early: Callable[[list[Offer]], None] | None = None,
    style: ProofStyle | None = None,
) -> list[Offer]:
    """Best first. `early` is given the list so far, if a look-ahead is to follow."""

    def guessed() -> Iterator[Offer]:
        return guesses(runner, focus, predictor, files, query)

    def in_mode(chosen: Iterable[Offer]) -> list[Offer]:
        if focus.mode != LTAC2:
            return list(chosen)
        return [replace(each.written(in_ltac2(each.tactic)), proof=None) for each in chosen]

    if not query.check_seconds:
        return in_mode(_unchecked(guessed(), query, merges=predictor.writes_new_tactics))
    while True:
        if not predictor.writes_new_tactics:
            chosen = list(islice(as_published(runner, guessed(), query), query.count))
        else:
            choice = _Choice(runner, effects(runner, guessed(), predictor, query), query)
            chosen = choice.best()
            if query.look_ahead and not query.needs_source and choice.needs_proof():
                if early and not _bars_false_lemmas(runner, chosen, query):
                    early(in_mode(chosen))
                found = look_ahead(runner, focus.lemma, predictor, style or ProofStyle(), query)
                chosen = choice.best(found)
        if not _bars_false_lemmas(runner, chosen, query):
            return in_mode(chosen)


class _Choice:
    """The effects that the guesses had on a goal, likeliest first."""

    def __init__(self, runner: Runner, found: Sequence[Effect], query: Query) -> None:
        self._runner, self._count = runner, query.count
        self._closers = [each.shown(runner) for each in found if each.left == ()]
        self._steps = [each for each in found if each.left != ()]
        self._is_false = cache(
            lambda node: runner.goals.counterexample(node, SUGGESTION_REFUTING_EFFORT) is not None
        )

    def needs_proof(self) -> bool:
        return not (self._closers or self._is_false(self._runner.root))

    def best(self, proof: Offer | None = None) -> list[Offer]:
        """Those that need an import take at most a third of the places from others."""
        first = [proof] if proof else self._distinct_closers()
        share = min(1, _USUAL_COUNT / self._count)
        least = share * (_LEAST_BESIDE_PROOF if first else _LEAST_SCORE)
        ready, foreign = list[Offer](), list[Offer]()
        for effect in self._steps:
            offer, taken = effect.offer, len(first + ready) + min(len(foreign), self._count // 3)
            if taken >= self._count or (offer.score < least and (first or ready)):
                break
            if offer.imports:
                foreign += [offer] * (offer.score >= share * _LEAST_UNCHECKED)
            elif not (proof and offer.tactic == proof.tactic) and not self._misleads(effect):
                ready.append(effect.shown(self._runner))
        steps = sorted([*ready, *foreign][: self._count - len(first)], key=lambda x: -x.score)
        return [*first, *steps][: self._count]

    def _distinct_closers(self) -> list[Offer]:
        """The likeliest, and another if it is about as likely and rests on other lemmas."""
        first = self._closers[:1]
        others = (x for x in self._closers[1:] if x.score >= _LEAST_SCORE)
        return first + [x for x in others if self._lemmas(x) - self._lemmas(first[0])][:1]

    def _lemmas(self, offer: Offer) -> set[str]:
        meanings = self._runner.names.meanings
        return {last_name(x) for x in words(offer.tactic) if x != offer.tactic and meanings(x)} - {
            offer.tactic.split()[0]
        }

    def _misleads(self, effect: Effect) -> bool:
        """Whether it makes a false goal of one that may be true."""
        if effect.left is None or only_introduces(effect.offer.tactic):
            return False
        is_refuted = any(map(self._is_false, effect.left[:_REFUTED_GOALS]))
        return is_refuted and not self._is_false(self._runner.root)


def _unchecked(guessed: Iterator[Offer], query: Query, *, merges: bool) -> list[Offer]:
    """If it `merges`, one introduction stands for all."""
    ready, foreign = dict[str, Offer](), dict[str, Offer]()
    for offer in guessed:
        key = "intros" if merges and only_introduces(offer.tactic) else offer.tactic
        (foreign if offer.imports else ready).setdefault(key, offer)
        if len(ready) + min(len(foreign), query.count // 3) >= query.count:
            break
    return sorted([*ready.values(), *foreign.values()][: query.count], key=lambda x: -x.score)


def _bars_false_lemmas(runner: Runner, chosen: Sequence[Offer], query: Query) -> bool:
    """Whether a tactic names an admitted lemma with a counterexample. From now on, such fail."""
    names = {name for offer in chosen for name in words(offer.proof or offer.tactic)}
    doubtful = sorted(name for name in names if last_name(name) not in query.proved)
    found = runner.checker.false_lemmas(doubtful, _LEMMA_REFUTING_EFFORT)
    new = {
        name: falsity(values) for name, values in found.items() if name not in runner.checker.barred
    }
    runner.checker.bar(new)
    return bool(new)
