"""Recognises one lemma across runs, whatever path each was given for its file."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from tactician_store.results import Outcome, Run


class Lemma(NamedTuple):
    place: str  # its module, or its file where no run knows the module
    line: int
    name: str


def outcomes_by_lemma(runs: Sequence[Run]) -> list[dict[Lemma, Outcome]]:
    """Each run's outcomes."""
    modules = defaultdict(set)
    for run in runs:
        for outcome in run.outcomes:
            if outcome.module:
                modules[outcome.file].add(outcome.module)
    # An outcome that failed early has no module, but must stay in the lemmas that runs share.
    known = {file: min(names) for file, names in modules.items() if len(names) == 1}
    return [
        {Lemma(o.module or known.get(o.file, o.file), o.line, o.name): o for o in run.outcomes}
        for run in runs
    ]


def shared(lemma_sets: Iterable[Iterable[Lemma]]) -> set[Lemma]:
    sets = [set(lemmas) for lemmas in lemma_sets]
    return set.intersection(*sets) if sets else set()


def proved(outcomes: Mapping[Lemma, Outcome]) -> set[Lemma]:
    return {lemma for lemma, outcome in outcomes.items() if outcome.status == "proved"}
