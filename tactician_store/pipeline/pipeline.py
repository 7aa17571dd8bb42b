"""The order of the stages."""

from dataclasses import replace

from tactician_store.pipeline.stages import (
    barring,
    explaining,
    mending,
    refuting,
    searching,
    sharing,
    twins,
    vetting,
)
from tactician_store.pipeline.work import Work

PREPARING = (refuting.run, barring.run)
FINDING = (mending.run, twins.run, sharing.recall, searching.run)
_NO_TIME = 0.02  # seconds left, with which a search has not ended for want of ideas


def run(work: Work) -> None:
    """Leave the result in `work.outcome`. A proof that `work` has already is only vetted.

    If a proof rests on a false lemma, that lemma is barred, and the finding starts again.
    """
    for stage in PREPARING:
        stage(work)
    untried = replace(work.outcome, status="unproved", proof=None, length=None, assumptions=None)
    untried, objection = replace(untried, warnings=(), replayed=(), conjectures=()), None
    while True:
        for stage in FINDING:
            stage(work)
        if (found := vetting.run(work)) is None:
            break
        work.outcome, work.script, work.goal, objection = untried, None, None, found
    sharing.keep(work)
    if work.outcome.proof is None:
        stopped = _why_stopped(work)
        explaining.run(work)
        message = work.outcome.message or (objection and f"A proof was dropped. {objection}")
        work.outcome = replace(work.outcome, message=message, stopped=stopped)


def _why_stopped(work: Work) -> str:
    if work.outcome.counterexample is not None:
        return "refuted"
    if work.subject.is_cancelled():
        return "cancelled"
    return "time" if work.subject.seconds_left() <= _NO_TIME else "exhausted"
