"""From predictions to the tactics worth showing: those that run, or would after a `Require`."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from tactician_store.candidates.context import context_of
from tactician_store.candidates.resolving import resolve
from tactician_store.candidates.wording import pieces, renamed
from tactician_store.coq.lemma import LTAC2
from tactician_store.coq.prefixes import neutral, spelled_for
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Focus
from tactician_store.index.corpus import Corpus
from tactician_store.index.scope import Files, Limit, SnapshotFilter
from tactician_store.predict.prediction import Prediction, Predictor
from tactician_store.results import Subgoal
from tactician_store.script.script import in_ltac2

_SPARE = 200  # predictions, for those that are dropped
_SLICES = 5  # one tactic may take this part of the time for checking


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


@dataclass(frozen=True)
class Offer:
    prediction: Prediction
    goals: tuple[Subgoal, ...] | None = None
    imports: tuple[str, ...] = ()


def offers(
    runner: Runner, focus: Focus, predictor: Predictor, files: Files, query: Query
) -> list[Offer]:
    """Best first. Those that need an import take at most a third of the places from others."""
    context = context_of(runner, runner.root, focus.lemma)
    context = replace(context, previous=focus.previous, may_require=True, hints=query.hints)
    spare = _SPARE if predictor.writes_new_tactics or query.check_seconds else 0
    ranked = predictor.predict(focus.goal, query.count + spare, context)
    imports = _Imports(runner, predictor.corpus, files)
    ready: list[Offer] = []
    foreign: dict[str, Offer] = {}
    if mangling := runner.mangling:
        made_up = set(filter(mangling.made_up, focus.goal.names))
        ranked = [each for each in ranked if made_up.isdisjoint(pieces(each.tactic))]
    for offer in _checked(runner, _importing(ranked, imports, predictor, query), query):
        if offer.imports:
            foreign.setdefault(offer.prediction.tactic, offer)
        else:
            ready.append(offer)
        if len(ready) + min(len(foreign), query.count // 3) >= query.count:
            break
    chosen = [*ready, *foreign.values()][: query.count]
    if focus.mode == LTAC2:
        chosen = [_as_ltac2(offer) for offer in chosen]
    return sorted(chosen, key=lambda offer: -offer.prediction.score)


def _as_ltac2(offer: Offer) -> Offer:
    tactic = in_ltac2(offer.prediction.tactic)
    return replace(offer, prediction=offer.prediction._replace(tactic=tactic))


def _importing(
    ranked: Sequence[Prediction], imports: "_Imports", predictor: Predictor, query: Query
) -> Iterator[Offer]:
    for prediction in ranked:
        if prediction.steps and predictor.writes_new_tactics:
            if offer := imports.offer(prediction):
                yield offer
        elif prediction.steps or not query.needs_source:
            yield Offer(prediction)


def _checked(runner: Runner, candidates: Iterator[Offer], query: Query) -> Iterator[Offer]:
    """Less those that fail or change nothing, until the time is up."""
    deadline = time.monotonic() + query.check_seconds
    for offer in candidates:
        if offer.imports or not query.check_seconds:
            yield offer
            continue
        if time.monotonic() > deadline:
            return
        for trial in runner.run(
            runner.root, [offer.prediction.tactic], query.check_seconds / _SLICES
        ):
            if trial.failure == "late" and offer.prediction.steps:
                yield offer
            elif not trial.failure and [node.key for node in trial.nodes] != [runner.root.key]:
                yield replace(offer, goals=runner.subgoals(trial.nodes))


class _Imports:
    def __init__(self, runner: Runner, corpus: Corpus, files: Files) -> None:
        self._runner, self._corpus, self._files = runner, corpus, files
        loaded = runner.loaded()
        self._loaded = set(map(neutral, loaded))
        self._is_rocq = any(name.startswith("Corelib.") for name in loaded)

    def offer(self, prediction: Prediction) -> Offer | None:
        """None if it names something that no `Require` brings."""
        step = prediction.steps[0]
        if not self._corpus.distant[step]:
            return Offer(prediction)
        segment, row = self._corpus.locate(step)
        home = self._files.by_version.get(segment.versions[segment.owner("file", row)])
        around = segment.proof_name(segment.owner("proof", row)).split(".")[:-1]
        names, modules = {}, dict[str, None]()
        for written, full in resolve(segment.tactic(row), self._runner.meanings)[1].items():
            if (module := self._unloaded_module(full)) is None:
                return None
            *path, last = full.removeprefix(f"{module}.").split(".")
            if home and module == home.module:  # the path may hold sections, which have ended since
                path = [part for part in path if part in (*around, *written.split("."))]
            if written not in pieces(prediction.tactic):
                return None  # a guess by analogy, which cannot be tried
            names[written], modules[module] = ".".join([*path, last]), None
        return Offer(
            prediction._replace(tactic=renamed(prediction.tactic, names)),
            imports=tuple(
                f"Require Import {spelled_for(module, rocq=self._is_rocq)}." for module in modules
            ),
        )

    def _unloaded_module(self, name: str) -> str | None:
        while name := name.rpartition(".")[0]:
            if neutral(name) in self._files.by_module and neutral(name) not in self._loaded:
                return name
        return None
