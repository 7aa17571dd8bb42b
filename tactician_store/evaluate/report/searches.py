"""The figures of search runs, in one section for each set of lemmas."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tactician_store.evaluate.report.compare import compare
from tactician_store.evaluate.report.lemmas import Lemma, outcomes_by_lemma, proved, shared
from tactician_store.evaluate.report.rates import Rate, rate_of
from tactician_store.results import Outcome, Run

NO_FOLDER = "(no folder)"
_CANNOT_LOAD = "cannot load CoqHammer"


@dataclass(frozen=True)
class RunSummary:
    """A run, or a union of runs."""

    label: str
    seconds: dict[Lemma, float]  # for each lemma proved; a union has the shortest
    total: Rate
    run: Run | None = None
    only: int | None = None
    errors: int | None = None


@dataclass(frozen=True)
class Folder:
    """A row of the table by folder. The lengths are those of the original proofs."""

    name: str
    lemmas: int
    median: float | None
    third_quartile: float | None
    longest: int | None
    rates: tuple[Rate, ...]  # one for each prover


@dataclass(frozen=True)
class Lengths:
    """Proof lengths in steps. CoqHammer's one-call proofs play no part."""

    original: list[int]
    original_of_proved: list[int]
    found: list[int]  # the shortest for each lemma


@dataclass(frozen=True)
class SearchSection:
    """Runs on one set of lemmas."""

    lemmas: int
    is_overlap: bool  # some of these runs have other lemmas too, which are left out here
    provers: tuple[RunSummary, ...]
    folders: tuple[Folder, ...]  # the last is all of them together
    lengths: Lengths
    hammer_unloadable: int | None  # None without a CoqHammer run


def search_sections(runs: Sequence[Run]) -> list[SearchSection]:
    """A section for each set of lemmas, then for the overlaps of those sets."""
    runs = [run for run in runs if run.kind == "search" and run.outcomes]
    attempts = list(zip(runs, outcomes_by_lemma(runs), strict=True))
    sets = list(dict.fromkeys(frozenset(outcomes) for _, outcomes in attempts))
    families = [[lemmas] for lemmas in sets] + _overlapping(sets)
    return [
        _section([(run, outcomes) for run, outcomes in attempts if frozenset(outcomes) in family])
        for family in families
    ]


def folder_of(module: str | None) -> str:
    return ".".join((module or "").split(".")[:-1][:2]) or NO_FOLDER


def _overlapping(sets: list[frozenset[Lemma]]) -> list[list[frozenset[Lemma]]]:
    """Families of sets with a lemma in common, so that one unrelated run spoils no comparison."""
    families: list[list[frozenset[Lemma]]] = []
    for lemmas in sorted(sets, key=len, reverse=True):
        family = next((family for family in families if shared([*family, lemmas])), None)
        if family is None:
            families.append([lemmas])
        else:
            family.append(lemmas)
    return [family for family in families if len(family) > 1]


def _section(attempts: list[tuple[Run, dict[Lemma, Outcome]]]) -> SearchSection:
    lemmas = shared(outcomes for _, outcomes in attempts)
    kept = [(run, {lemma: outcomes[lemma] for lemma in lemmas}) for run, outcomes in attempts]
    ours = [outcomes for run, outcomes in kept if not _is_hammer(run)]
    hammers = [outcomes for run, outcomes in kept if _is_hammer(run)]
    provers = _provers(kept, len(lemmas))

    modules: dict[Lemma, str] = {}
    originals: dict[Lemma, int] = {}
    for _, outcomes in kept:
        modules |= {lemma: o.module for lemma, o in outcomes.items() if o.module}
        originals |= {
            lemma: o.original_length for lemma, o in outcomes.items() if o.original_length
        }
    by_folder = defaultdict(set)
    for lemma in lemmas:
        by_folder[folder_of(modules.get(lemma))].add(lemma)
    rows = [*sorted(by_folder.items()), ("All", lemmas)]

    unloadable = {
        lemma
        for outcomes in hammers
        for lemma, outcome in outcomes.items()
        if outcome.status == "error" and (outcome.message or "").startswith(_CANNOT_LOAD)
    }
    return SearchSection(
        lemmas=len(lemmas),
        is_overlap=any(len(outcomes) > len(lemmas) for _, outcomes in attempts),
        provers=tuple(provers),
        folders=tuple(_folder(name, members, originals, provers) for name, members in rows),
        lengths=_lengths(ours, originals),
        hammer_unloadable=len(unloadable) if hammers else None,
    )


def _is_hammer(run: Run) -> bool:
    return run.configuration.get("strategy") == "hammer"


def _provers(kept: list[tuple[Run, dict[Lemma, Outcome]]], lemmas: int) -> list[RunSummary]:
    # Named by place, so that they are matched here exactly as they were in choosing the section.
    comparison = compare(
        [
            replace(run, outcomes=tuple(replace(o, module=at.place) for at, o in outcomes.items()))
            for run, outcomes in kept
        ]
    )
    singles, ours, hammers = [], list[RunSummary](), list[RunSummary]()
    for (run, outcomes), figures in zip(kept, comparison.runs, strict=True):
        seconds = {lemma: outcomes[lemma].seconds for lemma in proved(outcomes)}
        errors = sum(outcome.status == "error" for outcome in outcomes.values())
        prover = RunSummary(
            run.name, seconds, rate_of(len(seconds), lemmas), run, figures.only, errors
        )
        singles.append(prover)
        (hammers if _is_hammer(run) else ours).append(prover)
    if ours and hammers:
        unions = {"Ours": ours, "CoqHammer": hammers, "Ours and CoqHammer": singles}
    else:
        unions = {"Union": singles} if len(singles) > 1 else {}
    return singles + [_union(label, members, lemmas) for label, members in unions.items()]


def _union(label: str, members: Iterable[RunSummary], lemmas: int) -> RunSummary:
    fastest: dict[Lemma, float] = {}
    for member in members:
        for lemma, seconds in member.seconds.items():
            fastest[lemma] = min(seconds, fastest.get(lemma, seconds))
    return RunSummary(label, fastest, rate_of(len(fastest), lemmas))


def _folder(
    name: str, lemmas: set[Lemma], originals: dict[Lemma, int], provers: list[RunSummary]
) -> Folder:
    rates = tuple(rate_of(len(lemmas & prover.seconds.keys()), len(lemmas)) for prover in provers)
    lengths = [originals[lemma] for lemma in lemmas if lemma in originals]
    if not lengths:
        return Folder(name, len(lemmas), None, None, None, rates)
    median, third_quartile = map(float, np.percentile(lengths, [50, 75]))
    return Folder(name, len(lemmas), median, third_quartile, max(lengths), rates)


def _lengths(ours: list[dict[Lemma, Outcome]], originals: dict[Lemma, int]) -> Lengths:
    found: dict[Lemma, int] = {}
    for outcomes in ours:
        for lemma in proved(outcomes):
            if length := outcomes[lemma].length:
                found[lemma] = min(length, found.get(lemma, length))
    return Lengths(
        original=sorted(originals.values()),
        original_of_proved=sorted(originals[lemma] for lemma in found if lemma in originals),
        found=sorted(found.values()),
    )
