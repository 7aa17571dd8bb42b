"""Sharing one file's broken proofs among cores, once they have proved slow to mend.

The first are mended in turn. That spares a quick repair the start of workers, and lets the others
learn from them.
"""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from tactician_store.budget import WORTH_SHARING_SECONDS
from tactician_store.changes.lessons import lessons_from, newest_first
from tactician_store.prove.filework import run_job
from tactician_store.prove.job import Job, Result
from tactician_store.prove.mended import Mended
from tactician_store.reporting import Progress
from tactician_store.results import falsity
from tactician_store.runtime.workers import Workers
from tactician_store.session.warm_state import WarmState

_MOST_SHARES = 8  # each holds a Coq and an index of its own


def repairs(
    workers: Workers, job: Job, cores: int, progress: Progress | None, apart: threading.Event | None
) -> Iterator[Result]:
    """A result for each target, in order."""
    targets, done = list(job.work), list[Result]()
    with closing(workers.run(run_job, [job], 1, progress, keep=True, apart=apart)) as first:
        for result in first:
            yield result
            done.append(result)
            left, seconds = len(targets) - len(done), sum(x.seconds for _, x in done) / len(done)
            if min(left, cores) > 1 and left * seconds >= WORTH_SHARING_SECONDS:
                break
        else:
            return
    job, rest = _informed(job, done), targets[len(done) :]
    count, mended = min(cores, len(rest), _MOST_SHARES), Mended(job.mended)
    shares = [replace(job, work={x: job.work[x] for x in rest[n::count]}) for n in range(count)]
    found = workers.run(_numbered, list(enumerate(shares)), count, progress, apart=apart)
    with closing(found):
        for target, (settings, outcome) in zip(rest, _in_turn(found, count), strict=False):
            yield settings, mended.with_outcome(f"{outcome.module}.{target.name}", outcome)


def _informed(job: Job, done: Sequence[Result]) -> Job:
    """With what its first results have shown."""
    lessons, refuted, mended = job.evidence.lessons, dict(job.bad_premises.refuted), Mended({})
    for target, (_, outcome) in zip(job.work, done, strict=False):
        name = f"{outcome.module}.{target.name}"
        mended.with_outcome(name, outcome)
        if outcome.proof is not None:
            lessons = newest_first(lessons_from(outcome.mended), lessons)
        if outcome.counterexample is not None:
            refuted[name] = falsity(outcome.counterexample)
    evidence, bad = (
        replace(job.evidence, lessons=lessons),
        replace(job.bad_premises, refuted=refuted),
    )
    return replace(job, evidence=evidence, bad_premises=bad, mended=mended.beneath, keep=False)


def _numbered(
    warm: WarmState, share: tuple[int, Job], progress: Progress
) -> Iterator[tuple[int, Result]]:
    return ((share[0], result) for result in run_job(warm, share[1], progress))


def _in_turn(results: Iterator[tuple[int, Result]], count: int) -> Iterator[Result]:
    waiting, turn = [deque[Result]() for _ in range(count)], 0
    for number, result in results:
        waiting[number].append(result)
        while waiting[turn]:
            yield waiting[turn].popleft()
            turn = (turn + 1) % count
