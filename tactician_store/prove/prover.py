"""Searching for one lemma's proof, with what its file may learn from."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

from tactician_store.candidates.registry import STORE
from tactician_store.changes.evidence import Evidence
from tactician_store.changes.lessons import lessons_from, newest_first
from tactician_store.conjecture.theory import Helper
from tactician_store.coq.channel import CoqLostError, CoqMemoryError
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.environment import file_seconds
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.find.admitted import verdict_key
from tactician_store.index.corpus import Corpus
from tactician_store.pipeline import pipeline
from tactician_store.pipeline.bad_premises import BadPremises
from tactician_store.pipeline.board import Board
from tactician_store.pipeline.holes import Filler
from tactician_store.pipeline.lemma_context import LemmaContext, Purpose
from tactician_store.pipeline.posing import NotPosedError
from tactician_store.pipeline.work import Work
from tactician_store.predict.prediction import Predictor
from tactician_store.predict.registry import predictor_named
from tactician_store.project import OpenFile
from tactician_store.prove.growth import with_growth
from tactician_store.prove.job import Job, finish_flag
from tactician_store.prove.mended import Mended
from tactician_store.reporting import LOGGER, Progress
from tactician_store.results import Outcome, falsity
from tactician_store.search.registry import STRATEGIES
from tactician_store.search.trace import Trace
from tactician_store.session.earlier_proofs import EarlierProofs, surroundings_of
from tactician_store.session.memories import StoreView
from tactician_store.session.walk import Stop, Walk
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import SearchSettings
from tactician_store.store.verdicts import StoredVerdict, VerdictKey
from tactician_store.syntax.tree import decoded


class FileProver:
    """Puts the wanted lemmas of one file through the pipeline, one after another."""

    def __init__(self, warm: WarmState, file: OpenFile, job: Job, progress: Progress) -> None:
        self._warm, self._file, self._job = warm, file, job
        self._memories, self._progress, database = warm.memories, progress, warm.database
        self._refuted = dict(job.bad_premises.refuted)
        self._helpers: list[Helper] = []
        self._repaired = Mended(job.mended)
        self._lessons = job.evidence.lessons
        self._mended: set[int] = set()  # by the bytes of their statements
        stored = database.proofs([file.version]).get(file.version, [])
        self._lengths = {(proof.line, proof.name): proof.steps for proof in stored}
        missing = len(file.requirements) - len(database.stored_versions(file.requirements))
        learns = any(STORE not in x.without for each in job.work.values() for x in each)
        if missing and learns and job.request.scope == "visible" and not job.lane.number:
            LOGGER.warning(
                "%s: the store lacks %d of the files that it requires. "
                "Add them with `tactician-store ingest --with-deps`.",
                file.unit.shown,
                missing,
            )

    def prove(self, walk: Walk, stop: Stop, settings: SearchSettings) -> Outcome:
        job, lemma = self._job, stop.lemma
        if (
            (start := job.request.fill_from) is None
            or not lemma.parts
            or lemma.ending != "Admitted"
        ):
            return self._through(pipeline.run, walk, stop, settings)
        with TemporaryDirectory(prefix="tactician-store-") as own:
            board = Board((job.finish or Path(own)) / f"holes-{lemma.statement}")

            def fill(work: Work) -> None:
                Filler(work, board, start).run()

            while True:  # a hole at which Coq is lost should not cost the others
                lost, outcome = board.lost, self._through(fill, walk, stop, settings)
                if board.lost == lost:
                    return outcome

    def _through(
        self, stages: Callable[[Work], None], walk: Walk, stop: Stop, settings: SearchSettings
    ) -> Outcome:
        job, lemma = self._job, stop.lemma
        outcome = Outcome(
            stop.targets[0].file,
            lemma.line,
            lemma.name,
            "unproved",
            module=self._file.module,
            original_length=self._lengths.get((lemma.line, lemma.name)),
        )
        session, trace = walk.session_at(lemma), Trace() if job.request.trace else None
        if not STRATEGIES[settings.strategy].external:
            self._load(session, settings)

        def on_second(second: int) -> None:
            what = f"{outcome.file}:{lemma.line}: {lemma.name}"
            self._progress(what, second, ceil(settings.timeout))

        began, predictor = time.monotonic(), self._predictor(session, lemma, settings)
        around = surroundings_of(predictor.memory, self._file, session, walk.source, lemma)
        context = LemmaContext(
            session,
            walk.source,
            lemma,
            self._purpose(session, lemma),
            EarlierProofs(around, self._file, self._view(settings)),
            settings.timeout,
            began=began,
            stop=job.finish and finish_flag(job.finish, outcome),
            trace=trace,
            on_second=on_second,
        )
        work = Work(context, settings, predictor, around, outcome, job.lane)
        work.helpers = self._helpers if job.request.for_user else None
        work.shares = job.request.for_user and self._view(settings).is_whole
        try:
            stages(work)
            outcome = work.outcome
        except NotPosedError as refusal:
            outcome = replace(work.outcome, status=refusal.status, message=refusal.message)
            outcome = replace(outcome, stopped="exhausted" if refusal.status != "error" else None)
        except CoqError as error:
            walk.discard()
            outcome = _after_loss(work.outcome, error, time.monotonic() - began >= settings.timeout)
        outcome = replace(
            outcome,
            seconds=round(time.monotonic() - began, 3),
            tactics_run=context.meter.tactics_run,
            coq_seconds=round(context.meter.coq_seconds, 3),
        )
        if outcome.counterexample is not None:
            self._refuted[self._full_name(lemma.full_name)] = falsity(outcome.counterexample)
        if job.request.repair:
            old = decoded(walk.source[lemma.body : lemma.last.start])
            outcome = with_growth(outcome, old, is_skipped=job.request.skip_longer)
        if outcome.proof is not None and not (outcome.much_longer and job.request.skip_longer):
            self._mended.add(lemma.statement)
            if job.request.repair:
                outcome = self._repaired.with_outcome(self._full_name(lemma.full_name), outcome)
            self._lessons = newest_first(lessons_from(outcome.mended), self._lessons)
        if (
            work.shares
            and lemma.ending == "Admitted"
            and not (work.is_open or context.is_cancelled())
        ):
            self._keep_verdict(
                verdict_key(self._file.module, lemma.full_name, around.statement), outcome
            )
        if trace and job.request.trace:
            trace.write(
                job.request.trace,
                outcome,
                work.script.found if work.script else (),
                job.lane.number,
            )
        return outcome

    def _keep_verdict(self, key: VerdictKey, outcome: Outcome) -> None:
        verdict = StoredVerdict(self._file.version, outcome.proof, outcome.counterexample)
        with suppress(TacticianStoreError):  # the user may only read
            self._warm.database.keep_verdict(key, verdict, self._file.project)

    def _full_name(self, name: str) -> str:
        return f"{self._file.module}.{name}"

    def _purpose(self, session: Session, lemma: Lemma) -> Purpose:
        job, request, at = self._job, self._job.request, lemma.statement
        if not request.for_user:
            return Purpose()
        if request.repair:
            replaces = "broken"
        elif lemma.ending != "Admitted":
            replaces = "finished"
        else:
            replaces = "begun" if lemma.parts and request.keep_begun else "admitted"
        unwanted = lemma.optional_names - job.variables[at] if at in job.relied_on else frozenset()
        bad = self._bad_premises(session)
        evidence = Evidence(job.evidence.changes, self._lessons, self._file.module, lemma.line)
        return Purpose(replaces, request.partial, unwanted, at in job.endless, bad, evidence)

    def _bad_premises(self, session: Session) -> BadPremises:
        given_up = session.passed.given_up.items()
        own = [self._full_name(each.name) for at, each in given_up if at not in self._mended]
        own = [name for name in own if name not in self._job.mended]
        return BadPremises(self._refuted, [*self._job.bad_premises.unmended, *own])

    def _load(self, session: Session, settings: SearchSettings) -> None:
        """What belongs to loading the file, and so is not timed: indexing the files before it."""
        self._memories.prepare(self._view(settings), settings.predictor)
        self._memories.above(session, self._file.module, settings.predictor)
        if predictor_named(settings.predictor).writes_new_tactics:
            session.index_lemmas()
            stored = self._memories.stored(self._view(settings))
            Runner(session.channel, file_seconds()).procedures.weigh(stored.identity, stored.used)

    def _view(self, settings: SearchSettings) -> StoreView:
        request = self._job.request
        return StoreView.of(self._file, request.scope, request.among, settings)

    def _predictor(self, session: Session, lemma: Lemma, settings: SearchSettings) -> Predictor:
        name, request = settings.predictor, self._job.request
        if STRATEGIES[settings.strategy].external:
            return predictor_named(name)(Corpus([]))
        above = self._memories.above(session, self._file.module, name)
        view, unseen = self._view(settings), None if request.for_user else self._file.module
        model = request.model or self._memories.model(unseen)
        return self._memories.predictor(
            name, view, above, lemma.full_name, repair=request.repair, model=model
        )


def _after_loss(outcome: Outcome, error: CoqError, is_late: bool) -> Outcome:
    """What is left of the best outcome so far, once Coq has failed or been lost."""
    if outcome.proof is not None:
        return outcome
    stopped = "memory" if isinstance(error, CoqMemoryError) else None
    if isinstance(error, CoqLostError) and is_late:
        message = outcome.message or "Coq could not be interrupted"
        return replace(outcome, message=message, stopped=stopped or "time")
    if outcome.partial is None:
        return replace(outcome, status="error", message=error.message, stopped=stopped)
    return replace(outcome, stopped=stopped or "exhausted")
