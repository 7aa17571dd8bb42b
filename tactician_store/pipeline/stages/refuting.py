"""Looking for a counterexample to the statement."""

from dataclasses import replace

from tactician_store.budget import REFUTED_SHARE, refuting_effort
from tactician_store.pipeline.work import Work


def run(work: Work) -> None:
    if not (work.refutes and work.is_open):
        return
    subject, runner = work.subject, work.subject.start()
    values = runner.goals.counterexample(runner.root, refuting_effort(subject.seconds))
    if values is not None:
        work.outcome = replace(work.outcome, counterexample=values)
        subject.end_within(REFUTED_SHARE * subject.seconds)
