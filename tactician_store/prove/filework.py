"""Searching for proofs of the wanted lemmas of one file."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from tactician_store.coq.sentences import line_at, proof_end
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError
from tactician_store.project import open_file
from tactician_store.prove.job import Job, Result
from tactician_store.prove.prover import Prover
from tactician_store.results import Outcome
from tactician_store.search.registry import STRATEGIES
from tactician_store.session.walk import Walk
from tactician_store.settings import SearchSettings, Target
from tactician_store.store import Database


def run_job(database: Database, job: Job) -> Iterator[Result]:
    """An outcome for each lemma and setting, as it ends. The file is loaded once for all."""
    work, first = job.work, next(iter(job.work))
    strategy = STRATEGIES[work[first][0].strategy]
    unmet, module, failure = list(work), None, None
    try:
        file = open_file(job.coq, job.path, first.file, job.terms.flags)
        module = file.module
        imports = [word for names in strategy.imports for word in ("-rifrom", *names)]
        unit = replace(file.unit, arguments=(*file.unit.arguments, *imports))
        if job.terms.repair:
            work, failure = _broken(job, unit)
            unmet = list(work)
        prover = Prover(database, file, job)
        with closing(Walk(job.coq, unit, unmet, tolerant=job.terms.repair)) as walk:
            for stop in walk.stops():
                for settings in dict.fromkeys(s for t in stop.targets for s in work[t]):
                    yield settings, prover.prove(walk, stop, settings)
                unmet = [t for t in unmet if t.line is None or t not in stop.targets]
        unmet = walk.unmet
        if failure is not None:
            work, unmet = {Target(first.file): job.work[first]}, [Target(first.file)]
    except CoqError as error:
        failure = error
    problem = None if failure is None else str(failure)
    if problem and module is not None:
        problem = " ".join([problem, *map(str, file.problems)])
        if strategy.external:
            problem = f"cannot load {strategy.external} with this file: {problem}"
    for target in unmet:
        line, message = target.line or (failure and failure.line) or 0, problem or _no_proof(target)
        outcome = Outcome(target.file, line, target.name or "", "error", message=message)
        for settings in work[target]:
            yield settings, replace(outcome, module=module)


def _broken(job: Job, unit: Unit) -> tuple[dict[Target, Sequence[SearchSettings]], CoqError | None]:
    """The wanted lemmas whose proofs fail, and any error that is in no proof."""
    with closing(Walk(job.coq, unit, tolerant=True)) as walk:
        failure = walk.finish()
    work = {}
    for lemma in walk.broken:
        end = proof_end(walk.source, lemma.body)
        for target, settings in job.work.items():
            covers = target.line in (None, *range(lemma.line, line_at(walk.source, end.stop) + 1))
            if covers and end.keyword != "Abort":
                work[Target(target.file, lemma.line, lemma.name)] = settings
    return work, failure


def _no_proof(target: Target) -> str:
    what = "proof" if target.name is None else f"proof of {target.name}"
    return (
        f"{target.file}:{target.line}: no {what} covers this line. "
        "Give a line of a lemma's statement or proof."
    )
