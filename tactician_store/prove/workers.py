"""Sharing searches out among processes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tactician_store.coq.installation import Coq
from tactician_store.coq.plugin import build_plugin
from tactician_store.prove.filework import run_job
from tactician_store.prove.job import Job, ProveRequest, Result, finish_flag
from tactician_store.reporting import Progress, no_progress
from tactician_store.runtime.cluster import Cluster, worker_coq
from tactician_store.runtime.workers import Workers
from tactician_store.search.problem import Lane
from tactician_store.search.registry import STRATEGIES
from tactician_store.session.sources import find_source
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import SearchSettings, Target
from tactician_store.store import Database

_MOST_LANES = 4  # each holds a Coq and an index of its own


def prove_all(
    workers: Workers,
    coq: Coq,
    work: Mapping[Target, Sequence[SearchSettings]],
    request: ProveRequest,
    count: int,
    scheduler: str | None = None,
) -> Iterator[Result]:
    """Search for each target with each of its settings, a file to a worker."""
    jobs: dict[object, Job] = {}
    for target, all_settings in work.items():
        for settings in all_settings:
            group = target.file, STRATEGIES[settings.strategy].imports
            if group not in jobs:
                jobs[group] = Job(coq, find_source(coq, target.file), {}, request)
            jobs[group].work[target] = (*jobs[group].work.get(target, ()), settings)
    build_plugin(coq)
    return run_all(workers, list(jobs.values()), count, scheduler=scheduler)


def run_all(
    workers: Workers,
    jobs: Sequence[Job],
    count: int,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> Iterator[Result]:
    lanes = min(_MOST_LANES, count // max(1, len(jobs)))
    strategies = {s.strategy for job in jobs for each in job.work.values() for s in each}
    can_share = all(STRATEGIES[strategy].has_lanes for strategy in strategies)
    # One lane might find a proof afresh while another is still mending the author's.
    can_share &= not any(job.request.repair for job in jobs)
    for_user = any(job.request.for_user for job in jobs)
    if for_user and len(jobs) == 1:  # Coqs for all the files of a folder would fill the memory
        jobs = [replace(jobs[0], keep=True)]
    if for_user and can_share and lanes > 1:
        return _race(workers, jobs, lanes, progress)
    if count > 1 or scheduler:  # so that no long job starts last
        jobs = sorted(jobs, key=lambda job: -sum(map(len, job.work.values())))
    if scheduler:
        return _on_cluster(workers.warm.database, jobs, scheduler)
    return workers.run(run_job, jobs, count, progress)


def _race(
    workers: Workers, jobs: Sequence[Job], lanes: int, progress: Progress | None
) -> Iterator[Result]:
    """For each lemma, the first proof that a lane finds, or else the last lane's outcome."""
    reported = Counter[Path]()
    with TemporaryDirectory(prefix="tactician-store-") as name:
        folder = Path(name)
        copies = [
            replace(j, lane=Lane(n, lanes), finish=folder) for j in jobs for n in range(lanes)
        ]
        with closing(
            workers.run(run_job, copies, len(copies), progress, keep=jobs[0].keep)
        ) as results:
            for settings, outcome in results:
                flag = finish_flag(folder, outcome)
                reported[flag] += 1
                if not flag.exists() and (outcome.status == "proved" or reported[flag] == lanes):
                    flag.touch()
                    yield settings, outcome


def _on_cluster(database: Database, jobs: Sequence[Job], scheduler: str) -> Iterator[Result]:
    with closing(Cluster(scheduler)) as cluster:
        url = database.address()
        for results in cluster.each(_run_remotely, [(url, job) for job in jobs]):
            yield from results


def _run_remotely(url: str, job: Job) -> list[Result]:
    job = replace(job, coq=worker_coq(job.coq.version))
    with Database(url) as database, closing(WarmState(database)) as warm:
        return list(run_job(warm, job, no_progress))
