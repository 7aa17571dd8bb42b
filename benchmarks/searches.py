"""Running several searches on the same lemmas, for the benchmarks that compare them."""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from multiprocessing import get_context
from pathlib import Path

from tactician_store import Outcome, SearchSettings, Target
from tactician_store.coq.installation import find_coq
from tactician_store.project.schedule import job_count
from tactician_store.prove.filework import run_job
from tactician_store.prove.job import Job, ProveRequest, Result
from tactician_store.session.sources import find_source
from tactician_store.store import Database


def search(
    targets: Sequence[Target], all_settings: Sequence[SearchSettings], request: ProveRequest
) -> dict[SearchSettings, list[Outcome]]:
    """One lemma a core. Workers are forked, so they know the strategies that were added."""
    coq, jobs = find_coq(), dict[str, Job]()
    for target in targets:
        job = jobs.setdefault(target.file, Job(coq, find_source(coq, target.file), {}, request))
        job.work[target] = all_settings
    found: dict[SearchSettings, list[Outcome]] = {settings: [] for settings in all_settings}
    with ProcessPoolExecutor(job_count(None), get_context("fork")) as pool:
        for results in pool.map(_run, sorted(jobs.values(), key=lambda job: -len(job.work))):
            for settings, outcome in results:
                found[settings].append(outcome)
    return found


def _run(job: Job) -> list[Result]:
    with Database() as database:
        return list(run_job(database, job))


def compare(runs: Mapping[str, list[Outcome]], proofs: Path) -> None:
    """Print each run against the first, and write every outcome for `check_proofs.py`."""
    proved = {name: {(o.file, o.line) for o in run if o.proof} for name, run in runs.items()}
    first = next(iter(proved.values()))
    for name, lemmas in proved.items():
        gained, lost = len(lemmas - first), len(first - lemmas)
        print(f"{name:32} {len(lemmas):4} of {len(runs[name])}  (+{gained}, -{lost})")
    outcomes = (outcome for run in runs.values() for outcome in run)
    proofs.write_text("".join(f"{json.dumps(asdict(outcome))}\n" for outcome in outcomes))
