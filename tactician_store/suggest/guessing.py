"""The tactics that an author might write at a goal, likeliest first. None has been run yet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from tactician_store.candidates.context import context_of
from tactician_store.candidates.wording import words
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Focus
from tactician_store.index.scope import Files
from tactician_store.predict.prediction import Prediction, Predictor
from tactician_store.suggest.importing import Importing
from tactician_store.suggest.offer import Basis, Offer
from tactician_store.suggest.query import Query
from tactician_store.suggest.sense import Subjects, is_housekeeping

_SPARE = 200  # predictions, for those that are dropped
_INTRODUCTION = re.compile(r"(?:(?:repeat )?intros?|move ?=>)(?:[ ?*][\w' ?*]*)?")
# For each source of candidates, the origin of its tactics where no like goal had them.
_ORIGINS = {
    **dict.fromkeys(("lemmas", "helpers", "forward", "hints"), "lemma"),
    **dict.fromkeys(("structure", "recursion"), "goal"),
    "refilling": "adapted",
}


class _Guess(NamedTuple):
    prediction: Prediction
    origin: str
    basis: Basis
    names: tuple[str, ...] | None = None  # what is introduced before it, if anything is

    def prefixed(self, tactic: str) -> str:
        if self.names is None:
            return tactic
        named = () if words(tactic).isdisjoint(self.names) else self.names
        return f"{' '.join(('intros', *named))}; {tactic}"


def only_introduces(tactic: str) -> bool:
    return bool(_INTRODUCTION.fullmatch(tactic))


def guesses(
    runner: Runner, focus: Focus, predictor: Predictor, files: Files, query: Query
) -> Iterator[Offer]:
    """Each has the origin that holds if its stored steps turn out to be unlike the goal."""
    if not predictor.writes_new_tactics:
        ranked = _predicted(runner, runner.root, focus, predictor, query)
        return (Offer(each.prediction) for each in ranked)
    found = _also_after_intros(runner, focus, predictor, query)
    offers = _offered(found, Importing(runner, predictor.memory, files), query)
    return _blemished_last(runner, offers, focus)


def _predicted(
    runner: Runner, node: GoalGroup, focus: Focus, predictor: Predictor, query: Query
) -> list[_Guess]:
    origins: dict[str, str] = {}

    def note(source: str, tactics: Sequence[str], _: float) -> None:
        for tactic in tactics if source in _ORIGINS else ():
            origins.setdefault(tactic, _ORIGINS[source])

    context = replace(
        context_of(runner, node, focus.lemma),
        previous=focus.previous,
        may_require=True,
        hints=query.hints,
        structure=(structure := cache(lambda: runner.goals.structure(node))),
        on_source=note,
    )
    spare = _SPARE if predictor.writes_new_tactics or query.check_seconds else 0
    made_up = set(filter(runner.mangling.made_up, focus.goal.names * runner.mangling.is_set))
    found = predictor.predict(focus.goal, query.count + spare, context)
    if predictor.writes_new_tactics:
        subjects = Subjects(focus.goal, structure())
        found = [x for x in found if not (subjects.is_pointless(x.tactic) or is_housekeeping(x))]
    return [
        _Guess(each, origins.get(each.tactic, "common"), Basis(focus.goal, node))
        for each in found
        if made_up.isdisjoint(words(each.tactic))
    ]


def _also_after_intros(
    runner: Runner, focus: Focus, predictor: Predictor, query: Query
) -> list[_Guess]:
    """One introduction will stand for all, so the steps that might follow it join in."""
    found = _predicted(runner, runner.root, focus, predictor, query)
    introducing = sum(x.prediction.score for x in found if only_introduces(x.prediction.tactic))
    for trial in runner.run(runner.root, ["intros"], 1):
        if trial.nodes and trial.nodes[0].key != runner.root.key:
            goal, chance = runner.goals.first(trial.nodes[0]), min(max(introducing, 0.5), 1)
            names = tuple(name for name in goal.names if name not in focus.goal.names)
            after = replace(focus, goal=goal, previous="intros")
            basis = Basis(goal, trial.nodes[0], chance)
            found += [
                _Guess(each._replace(score=chance * each.score), origin, basis, names)
                for each, origin, *_ in _predicted(runner, trial.nodes[0], after, predictor, query)
                if not only_introduces(each.tactic)
            ]
    return sorted(found, key=lambda each: -each.prediction.score)


def _offered(found: Sequence[_Guess], importing: Importing, query: Query) -> Iterator[Offer]:
    for guess in found:
        if guess.prediction.steps:
            offer = importing.offer(guess.prediction)
        else:
            offer = None if query.needs_source else Offer(guess.prediction)
        if offer:
            offer = replace(offer, origin=guess.origin, basis=guess.basis)
            yield offer.written(guess.prefixed(offer.tactic))


def _blemished_last(runner: Runner, offers: Iterator[Offer], focus: Focus) -> Iterator[Offer]:
    """Those with a deprecated or private name are only tried if the others do not suffice."""
    blemish, last = cache(runner.names.blemish), []
    for offer in offers:
        if any(map(blemish, words(offer.tactic).difference(focus.goal.names))):
            last.append(offer)
        else:
            yield offer
    yield from last
