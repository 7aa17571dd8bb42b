"""From predictions to the tactics worth showing: one for each effect, and closers first."""

import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from tactician_store.candidates.context import context_of
from tactician_store.candidates.wording import last_name, words
from tactician_store.coq.lemma import LTAC2
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Focus
from tactician_store.index.scope import Files, Limit, SnapshotFilter
from tactician_store.predict.prediction import Prediction, Predictor
from tactician_store.results import falsity
from tactician_store.script.script import in_ltac2
from tactician_store.suggest.importing import Importing
from tactician_store.suggest.offer import Offer

_SPARE = 200  # predictions, for those that are dropped
_SLICES = 5  # one tactic may take this part of the time for checking
_MOST_CLOSERS = 3  # they have one effect, but may rest on different lemmas
_TRIED_AS_CLOSERS = 60
_CLOSER_SECONDS = 0.02
_REFUTING_EFFORT = 0.1
_INTRODUCTION = re.compile(r"(?:(?:repeat )?intros?|move ?=>)(?:[ ?*][\w' ?*]*)?")


@dataclass(frozen=True)
class Query:
    count: int
    scope: str
    predictor: str
    limit: Limit = field(default_factory=Limit)
    among: SnapshotFilter = field(default_factory=SnapshotFilter)
    check_seconds: float = 0.0  # for running the candidates; with 0, none is run
    hints: tuple[str, ...] = ()
    needs_source: bool = True  # or else a tactic that runs is evidence enough
    proved: frozenset[str] = frozenset()  # lemmas that only look admitted, since they were skipped


class _Candidate(NamedTuple):
    prediction: Prediction
    names: tuple[str, ...] | None = None  # what is introduced before it, if anything is

    def prefixed(self, tactic: str) -> str:
        if self.names is None:
            return tactic
        named = () if words(tactic).isdisjoint(self.names) else self.names
        return f"{' '.join(('intros', *named))}; {tactic}"


def offers(
    runner: Runner, focus: Focus, predictor: Predictor, files: Files, query: Query
) -> list[Offer]:
    """Best first. Those that need an import take at most a third of the places from others."""
    chosen = _best(runner, focus, predictor, files, query)
    while query.check_seconds and _bars_false_lemmas(runner, chosen, query):
        chosen = _best(runner, focus, predictor, files, query)
    return chosen


def _bars_false_lemmas(runner: Runner, chosen: Sequence[Offer], query: Query) -> bool:
    """Whether a tactic names an admitted lemma with a counterexample. From now on, such fail."""
    names = {name for offer in chosen for name in words(offer.prediction.tactic)}
    doubtful = sorted(name for name in names if last_name(name) not in query.proved)
    found = runner.checker.false_lemmas(doubtful, _REFUTING_EFFORT)
    new = {
        name: falsity(values) for name, values in found.items() if name not in runner.checker.barred
    }
    runner.checker.bar(new)
    return bool(new)


def _best(
    runner: Runner, focus: Focus, predictor: Predictor, files: Files, query: Query
) -> list[Offer]:
    candidates = _candidates(runner, focus, predictor, query)
    waiting = _offered(candidates, Importing(runner, predictor.corpus, files), predictor, query)
    ready: list[Offer] = []
    foreign: dict[str, Offer] = {}
    if predictor.writes_new_tactics:
        waiting = _blemished_last(runner, waiting, focus)
    for offer in _checked(runner, waiting, query, merges=predictor.writes_new_tactics):
        if offer.imports:
            foreign.setdefault(offer.prediction.tactic, offer)
        else:
            ready.append(offer)
        if len(ready) + min(len(foreign), query.count // 3) >= query.count:
            break
    if query.check_seconds and predictor.writes_new_tactics and all(x.goals != () for x in ready):
        ready[:0] = _closer(runner, waiting, query.check_seconds)
    chosen = [*ready, *foreign.values()][: query.count]
    if focus.mode == LTAC2:
        chosen = [offer.written(in_ltac2(offer.prediction.tactic)) for offer in chosen]
    chosen.sort(key=lambda offer: -offer.prediction.score)
    if predictor.writes_new_tactics:  # the published ones keep their own order
        chosen.sort(key=lambda offer: offer.goals != ())
    return chosen


def _candidates(
    runner: Runner, focus: Focus, predictor: Predictor, query: Query
) -> list[_Candidate]:
    """Best first. One introduction stands for all, and the steps that might follow it join in."""

    def predict(node: GoalGroup, at: Focus) -> list[Prediction]:
        context = context_of(runner, node, at.lemma)
        context = replace(context, previous=at.previous, may_require=True, hints=query.hints)
        spare = _SPARE if predictor.writes_new_tactics or query.check_seconds else 0
        made_up = (
            set(filter(runner.mangling.made_up, at.goal.names)) if runner.mangling.is_set else set()
        )
        found = predictor.predict(at.goal, query.count + spare, context)
        return [each for each in found if made_up.isdisjoint(words(each.tactic))]

    ranked = predict(runner.root, focus)
    if not predictor.writes_new_tactics:
        return list(map(_Candidate, ranked))
    introductions = [each for each in ranked if _INTRODUCTION.fullmatch(each.tactic)]
    found = [_Candidate(each) for each in ranked]
    for trial in runner.run(runner.root, ["intros"], 1):
        if trial.nodes and trial.nodes[0].key != runner.root.key:
            goal = runner.goals.first(trial.nodes[0])
            names = tuple(name for name in goal.names if name not in focus.goal.names)
            chance = min(max(sum(each.score for each in introductions), 0.5), 1)
            found += [
                _Candidate(each._replace(score=chance * each.score), names)
                for each in predict(trial.nodes[0], replace(focus, goal=goal, previous="intros"))
                if not _INTRODUCTION.fullmatch(each.tactic)
            ]
    return sorted(found, key=lambda each: -each.prediction.score)


def _offered(
    candidates: Sequence[_Candidate], importing: Importing, predictor: Predictor, query: Query
) -> Iterator[Offer]:
    for candidate in candidates:
        prediction = candidate.prediction
        if prediction.steps and predictor.writes_new_tactics:
            if offer := importing.offer(prediction):
                yield offer.written(candidate.prefixed(offer.prediction.tactic))
        elif prediction.steps or not query.needs_source:
            yield Offer(prediction).written(candidate.prefixed(prediction.tactic))


def _blemished_last(runner: Runner, candidates: Iterator[Offer], focus: Focus) -> Iterator[Offer]:
    """Those with a deprecated or private name are only tried if the others do not suffice."""
    blemish, last = cache(runner.names.blemish), []
    for offer in candidates:
        if any(map(blemish, words(offer.prediction.tactic).difference(focus.goal.names))):
            last.append(offer)
        else:
            yield offer
    yield from last


def _checked(
    runner: Runner, candidates: Iterator[Offer], query: Query, *, merges: bool
) -> Iterator[Offer]:
    """Less those that fail or change nothing. If it `merges`, no two have one effect."""
    deadline, effects = time.monotonic() + query.check_seconds, list[object]()

    def is_new(offer: Offer, effect: object) -> bool:
        effects.append(
            effect := "intros" if _INTRODUCTION.fullmatch(offer.prediction.tactic) else effect
        )
        return not merges or effects.count(effect) <= (_MOST_CLOSERS if effect == [] else 1)

    for offer in candidates:
        tactic = offer.prediction.tactic
        if offer.imports or not query.check_seconds:
            if is_new(offer, tactic):
                yield offer
            continue
        if time.monotonic() > deadline:
            return
        for trial in runner.run(runner.root, [tactic], query.check_seconds / _SLICES):
            is_idle = [node.key for node in trial.nodes] == [runner.root.key]
            if trial.failure == "late" and offer.prediction.steps:
                yield offer
            elif not (trial.failure or is_idle) and is_new(offer, [x.shape for x in trial.nodes]):
                yield replace(offer, goals=runner.goals.printed(trial.nodes))


def _closer(runner: Runner, candidates: Iterator[Offer], seconds: float) -> list[Offer]:
    """The first of some more candidates that closes the goal at once, if any does."""
    deadline = time.monotonic() + seconds / _SLICES
    for offer in islice(candidates, _TRIED_AS_CLOSERS):
        if (left := deadline - time.monotonic()) <= 0:
            break
        tactics = [] if offer.imports else [offer.prediction.tactic]
        for trial in runner.run(runner.root, tactics, min(left, _CLOSER_SECONDS)):
            if not (trial.failure or trial.nodes):
                return [replace(offer, goals=())]
    return []
