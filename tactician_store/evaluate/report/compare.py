"""Compares and unites search runs on the lemmas that they share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from tactician_store.errors import TacticianStoreError
from tactician_store.evaluate.report.lemmas import outcomes_by_lemma, proved, shared
from tactician_store.evaluate.report.rates import Rate, rate_of
from tactician_store.results import Run


@dataclass(frozen=True)
class RunRate:
    """One run, on the shared lemmas."""

    name: str
    proved: int
    rate: float
    interval: tuple[float, float]
    only: int  # lemmas that no other run proved
    unshared: int  # its outcomes that are left out, because another run lacks the lemma


@dataclass(frozen=True)
class Comparison:
    """Every rate is a fraction of `lemmas`, the number for which every run has an outcome."""

    lemmas: int
    runs: tuple[RunRate, ...]
    union: Rate


def compare(runs: Sequence[Run]) -> Comparison:
    for run in runs:
        if run.kind != "search":
            raise TacticianStoreError(
                f"run {run.name} scores predictions and proves no lemmas. "
                "Compare runs of `eval search`, or see it in `eval report`."
            )
    outcomes = outcomes_by_lemma(runs)
    lemmas = shared(outcomes)
    wins = [proved(each) & lemmas for each in outcomes]
    provers = Counter(lemma for won in wins for lemma in won)
    rates = []
    for run, attempted, won in zip(runs, outcomes, wins, strict=True):
        own = rate_of(len(won), len(lemmas))
        only = sum(provers[lemma] == 1 for lemma in won)
        unshared = len(attempted) - len(lemmas)
        rates.append(RunRate(run.name, own.proved, own.rate, own.interval, only, unshared))
    return Comparison(len(lemmas), tuple(rates), rate_of(len(provers), len(lemmas)))
