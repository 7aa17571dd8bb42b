"""From targets to outcomes."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.coq.plugin import build_plugin
from tactician_store.errors import TacticianStoreError
from tactician_store.search.prover import Job, Result, run_job
from tactician_store.search.registry import STRATEGIES
from tactician_store.settings import SearchSettings, Target
from tactician_store.store import Database
from tactician_store.workers import run_jobs


def find_source(coq: Coq, file: str) -> Path:
    """A relative path is looked up in the current folder, then under `coqc -where`."""
    for path in (Path(file), coq.root / file):
        if path.is_file():
            return path.absolute()
    raise TacticianStoreError(
        f"{file}: there is no such file here or under {coq.root}. "
        "Check the path, or run this from the project's folder."
    )


def prove_all(
    database: Database,
    coq: Coq,
    work: Mapping[Target, Sequence[SearchSettings]],
    scope: str,
    flags: Sequence[str],
    workers: int,
    *,
    audit: bool = False,
) -> Iterator[Result]:
    """Search for each target with each of its settings, a file to a worker."""
    jobs: dict[object, Job] = {}
    for target, all_settings in work.items():
        for settings in all_settings:
            group = target.file, STRATEGIES[settings.strategy].imports
            if group not in jobs:
                jobs[group] = Job(
                    coq, find_source(coq, target.file), {}, scope, tuple(flags), audit
                )
            jobs[group].work[target] = (*jobs[group].work.get(target, ()), settings)
    build_plugin(coq)
    ordered = list(jobs.values())
    if workers > 1:  # so that no long job starts last
        ordered.sort(key=lambda job: -sum(map(len, job.work.values())))
    return run_jobs(database, run_job, ordered, workers)
