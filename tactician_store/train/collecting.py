"""Gathering a round's examples, on this machine or on a cluster. What is done is kept."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.coq.runner import Runner
from tactician_store.errors import CoqError
from tactician_store.index import arrays
from tactician_store.index.arrays import Arrays
from tactician_store.predict.learned.inputs import AFTER
from tactician_store.predict.learned.model import Model
from tactician_store.project import open_file
from tactician_store.records import content_id
from tactician_store.reporting import LOGGER, Progress, no_progress
from tactician_store.runtime.cluster import Cluster, worker_coq
from tactician_store.runtime.home import cache_folder
from tactician_store.runtime.pruning import note_use
from tactician_store.runtime.workers import Workers
from tactician_store.session.memories import StoreView
from tactician_store.session.walk import Walk
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import DEFAULT_PREDICTOR
from tactician_store.store import Database
from tactician_store.train.examples import joined
from tactician_store.train.practice import practise
from tactician_store.train.syllabus import Exercise

_SPARE_SECONDS = 2.0  # for running the author's proof


@dataclass(frozen=True)
class Job:
    coq: Coq
    exercise: Exercise
    model: Model
    flags: tuple[str, ...]


Done = tuple[str, Arrays, str | None]  # the exercise's name, its examples, and what stopped it


def examples_folder(flags: Sequence[str]) -> Path:
    """Examples are of use only while the networks' inputs stay the same."""
    return cache_folder(f"training/{abs(content_id(*AFTER, *flags)):x}")


def collect(
    workers: Workers,
    jobs: Sequence[Job],
    folder: Path,
    count: int,
    scheduler: str | None,
    progress: Progress,
) -> list[Arrays]:
    """The examples of each job. Those that `folder` has from an earlier run are not made again."""
    found = {
        job.exercise.name: arrays.load(folder / job.exercise.name, mapped=False) for job in jobs
    }
    due = [job for job in jobs if found[job.exercise.name] is None]
    what, failures = f"practising, round {jobs[0].exercise.round}", []
    progress(what, len(jobs) - len(due), len(jobs))
    if scheduler and due:
        results = _on_cluster(workers.warm.database, due, scheduler)
    else:
        results = workers.run(run_job, due, count)
    for number, (name, examples, failure) in enumerate(results, 1):
        found[name] = examples
        if failure:
            failures.append(failure)
        else:
            arrays.save(folder / name, examples)
        progress(what, len(jobs) - len(due) + number, len(jobs))
    if failures:
        LOGGER.warning(
            "Coq stopped in %d of the files, whose other lemmas were left out. %s",
            len(failures),
            failures[0],
        )
    for name in found:
        note_use(folder / name)
    return [examples for examples in found.values() if examples is not None]


def run_job(warm: WarmState, job: Job, _: Progress) -> Iterator[Done]:
    found, failure = list[Arrays](), None
    try:
        found.extend(_examples(warm, job))
    except CoqError as error:
        failure = str(error)
    yield job.exercise.name, joined(found), failure


def _examples(warm: WarmState, job: Job) -> Iterator[Arrays]:
    exercise, memories, chapter = job.exercise, warm.memories, job.exercise.chapter
    file = open_file(job.coq, chapter.path, str(chapter.path), job.flags)
    view, lengths = StoreView("visible", file.requirements), dict(chapter.lemmas)
    stored = warm.stored_proofs(file.module, file.version)
    memories.refresh()
    with closing(Walk(job.coq, file.unit, list(lengths), stored=stored, skip=True)) as walk:
        for stop in walk.stops():
            session, lemma = walk.session_at(stop.lemma), stop.lemma
            session.index_lemmas()
            above = memories.above(session, file.module, DEFAULT_PREDICTOR)
            predictor = memories.predictor(
                DEFAULT_PREDICTOR, view, above, lemma.full_name, model=job.model
            )
            seconds, examples = exercise.seconds_for(lengths[stop.targets[0]]), None
            with suppress(CoqError):  # such as a tactic that could not be interrupted
                runner = Runner(session.channel, _SPARE_SECONDS + 2 * seconds)
                examples = practise(runner, predictor, lemma.name, seconds, exercise.round)
            if examples is None:
                walk.discard()
            else:
                yield examples


def _on_cluster(database: Database, jobs: Sequence[Job], scheduler: str) -> Iterator[Done]:
    with closing(Cluster(scheduler)) as cluster:
        url = database.address()
        yield from cluster.each(_run_remotely, [(url, job) for job in jobs])


def _run_remotely(url: str, job: Job) -> Done:
    job = replace(job, coq=worker_coq(job.coq.version))
    with Database(url) as database, closing(WarmState(database)) as warm:
        return next(run_job(warm, job, no_progress))
