"""Searching for proofs of the wanted lemmas of one file."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from tactician_store.errors import CoqError
from tactician_store.project import OpenFile, open_file
from tactician_store.prove.job import Job, Result
from tactician_store.prove.prover import FileProver
from tactician_store.reporting import Progress
from tactician_store.results import Outcome
from tactician_store.search.registry import STRATEGIES
from tactician_store.session.walk import Walk
from tactician_store.session.wanted import is_whole_file
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import Target


def run_job(warm: WarmState, job: Job, progress: Progress) -> Iterator[Result]:
    """An outcome for each lemma and setting, as it ends. The file is loaded once for all."""
    work, first, request = job.work, next(iter(job.work)), job.request
    strategy = STRATEGIES[work[first][0].strategy]
    unmet, file, failure = list(work), job.file, None
    warm.memories.refresh()
    progress(f"reading {first.file}", 0, 0)
    try:
        file = file or open_file(job.coq, job.path, first.file, request.flags)
        imports = [word for names in strategy.imports for word in ("-rifrom", *names)]
        prover = FileProver(warm, file, job, progress)
        walk = Walk(
            job.coq,
            replace(file.unit, arguments=(*file.unit.arguments, *imports)),
            unmet,
            tolerant=request.repair or job.source is not None,
            source=job.source,
            variables=job.variables,
            stored=warm.stored_proofs(file.module, file.version),
            skip=not strategy.external,  # another prover may learn from the terms of proofs
            pool=warm.sessions if job.keep else None,
            endless=job.endless,
        )
        with closing(walk):
            for stop in walk.stops():
                for settings in dict.fromkeys(s for t in stop.targets for s in work[t]):
                    yield settings, prover.prove(walk, stop, settings)
                unmet = [t for t in unmet if t in walk.unmet or is_whole_file(t)]
        unmet = walk.unmet
    except CoqError as error:
        failure = error
    for target in unmet:
        outcome = stopped(target, file, failure)
        if failure and file and strategy.external:
            message = f"cannot load {strategy.external} with this file: {outcome.message}"
            outcome = replace(outcome, message=message)
        for settings in work[target]:
            yield settings, outcome


def stopped(target: Target, file: OpenFile | None, failure: CoqError | None) -> Outcome:
    """The outcome of a target that was not reached. Those with one cause have the same message."""
    if failure is None:
        message = _no_proof(target)
    elif file is not None and file.problems:
        message = str(file.problems[0])
    else:
        message = str(failure)
    is_here = failure and Path(failure.file).resolve() == Path(target.file).resolve()
    line = target.line or (is_here and failure and failure.line) or 0
    module = file.module if file else None
    return Outcome(target.file, line, target.name or "", "error", message=message, module=module)


def _no_proof(target: Target) -> str:
    if target.line is None:
        return f"{target.file}: no lemma with a proof is called {target.name}. Check the name."
    what = "proof" if target.name is None else f"proof of {target.name}"
    return (
        f"{target.file}:{target.line}: no {what} covers this line. "
        "Give a line of a lemma's statement or proof."
    )
