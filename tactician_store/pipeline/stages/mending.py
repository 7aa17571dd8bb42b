"""Mending a broken proof in its author's own text. Of a false lemma, that finds where it fails."""

from contextlib import suppress
from dataclasses import replace

from tactician_store.coq.lemma import LTAC1, LTAC2
from tactician_store.pipeline.posing import NotPosedError
from tactician_store.pipeline.repair import Repair
from tactician_store.pipeline.stages import searching
from tactician_store.pipeline.work import Work
from tactician_store.replay.choosing import Choice


def run(work: Work) -> None:
    context = work.subject.lemma_context
    if context is None or context.purpose.replaces != "broken" or work.strategy.external:
        return
    if context.lemma.mode not in (LTAC1, LTAC2):
        return
    repair = Repair(context, work)
    exemplar = context.earlier.last_proof(context.lemma, repair.stepper)
    if work.replay and exemplar:
        work.replay.given = [Choice(exemplar, 0.9, False)]
    found = repair.run(exemplar)
    place = context.place(found.ending, verbatim=True)
    outcome = replace(work.outcome, mended=found.mended)
    if found.error is not None:
        place = place if context.purpose.writes_partial else None
        work.outcome = replace(outcome, message=found.error, partial=found.text, place=place)
        return
    if work.outcome.counterexample is not None:
        work.outcome = replace(work.outcome, message="Its proof rests on something false.")
        return
    outcome = replace(outcome, status="proved", proof=found.text, length=found.length, place=place)
    work.outcome = replace(outcome, assumptions=found.assumptions, warnings=found.blemishes)
    if repair.is_worth_replacing:
        with suppress(NotPosedError):
            searching.replace_with_better(work, context.purpose.unwanted)
