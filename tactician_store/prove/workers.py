"""Sharing searches out among processes."""

import threading
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tactician_store.coq.installation import Coq
from tactician_store.coq.plugin import build_plugin
from tactician_store.errors import CoqError
from tactician_store.project.sources import read_source
from tactician_store.prove import sharing
from tactician_store.prove.filework import run_job
from tactician_store.prove.job import Job, ProveRequest, Result, finish_flag
from tactician_store.remote.database import open_database
from tactician_store.reporting import Progress, no_progress
from tactician_store.runtime.cluster import Cluster, worker_coq
from tactician_store.runtime.workers import Workers
from tactician_store.search.problem import Lane
from tactician_store.search.registry import STRATEGIES
from tactician_store.session.sources import find_source
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import SearchSettings, Target
from tactician_store.store import Database

# Each lane holds a Coq and an index of its own. One goal gains little from more than four.
_MOST_LANES, _MOST_FILLING_LANES = 4, 16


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
    longest_first = sorted(jobs.values(), key=lambda job: -sum(map(len, job.work.values())))
    if scheduler:
        return _on_cluster(workers.warm.database, longest_first, scheduler)
    return workers.run(run_job, longest_first if count > 1 else list(jobs.values()), count)


def run_one(
    workers: Workers,
    job: Job,
    cores: int,
    progress: Progress | None,
    apart: threading.Event | None = None,
) -> Iterator[Result]:
    """A user's job, whose lemmas spare cores share.

    With `apart`, other jobs run beside it: it goes to a worker, and ends when that event is set.
    """
    # Coqs for all the files of a folder would fill the memory.
    most = _MOST_LANES if job.request.fill_from is None else _lanes_for_filling(job)
    job, lanes = replace(job, keep=apart is None), min(most, cores)
    strategies = [STRATEGIES[x.strategy] for each in job.work.values() for x in each]
    if job.request.repair:  # one lane might find a proof afresh while another mends the author's
        return sharing.repairs(workers, job, cores, progress, apart)
    if lanes > 1 and all(each.has_lanes for each in strategies):
        return _race(workers, job, lanes, progress, apart)
    return workers.run(run_job, [job], 1, progress, keep=True, apart=apart)


def _lanes_for_filling(job: Job) -> int:
    source = b""
    with suppress(CoqError):  # a lane will report it
        source = job.source or read_source(job.path, str(job.path))
    return min(max(_MOST_LANES, source.count(b"admit")), _MOST_FILLING_LANES)


def _race(
    workers: Workers, job: Job, lanes: int, progress: Progress | None, apart: threading.Event | None
) -> Iterator[Result]:
    """For each lemma, the first proof that a lane finds, or else the last lane's outcome."""
    reported = Counter[Path]()
    with TemporaryDirectory(prefix="tactician-store-") as name:
        folder = Path(name)
        copies = [replace(job, lane=Lane(n, lanes), finish=folder) for n in range(lanes)]
        racing = workers.run(run_job, copies, lanes, progress, keep=True, apart=apart)
        with closing(racing) as results:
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
    with open_database(url) as database, closing(WarmState(database)) as warm:
        return list(run_job(warm, job, no_progress))
