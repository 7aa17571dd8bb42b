"""Searching for one lemma's proof, with what its file may learn from."""

import time
from dataclasses import replace
from math import ceil

from tactician_store.candidates.habits import Habits
from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.environment import file_seconds
from tactician_store.errors import CoqError
from tactician_store.index.corpus import Corpus
from tactician_store.index.scope import Limit
from tactician_store.predict.prediction import Predictor
from tactician_store.predict.registry import predictor_named
from tactician_store.project import OpenFile
from tactician_store.prove.bench import Bench
from tactician_store.prove.job import Job, finish_flag
from tactician_store.prove.posing import NotPosedError
from tactician_store.prove.premises import BadPremises
from tactician_store.prove.solving import Solving
from tactician_store.reporting import LOGGER, Progress
from tactician_store.results import Outcome, falsity
from tactician_store.search.registry import STRATEGIES
from tactician_store.search.trace import Trace
from tactician_store.session.earlier_proofs import EarlierProofs
from tactician_store.session.memories import StoreView
from tactician_store.session.walk import Stop, Walk
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import SearchSettings


class FileProver:
    def __init__(self, warm: WarmState, file: OpenFile, job: Job, progress: Progress) -> None:
        self._warm, self._file, self._job = warm, file, job
        self._memories, self._progress, database = warm.memories, progress, warm.database
        self._refuted = dict(job.bad_premises.refuted)
        self._mended: set[int] = set()  # by the bytes of their statements
        stored = database.proofs([file.version]).get(file.version, [])
        self._lengths = {(proof.line, proof.name): proof.steps for proof in stored}
        missing = len(file.requirements) - len(database.stored_versions(file.requirements))
        if missing and job.request.scope == "visible" and not job.lane.number:
            LOGGER.warning(
                "%s: the store lacks %d of the files that it requires. "
                "Add them with `tactician-store ingest --with-deps`.",
                file.unit.shown,
                missing,
            )

    def prove(self, walk: Walk, stop: Stop, settings: SearchSettings) -> Outcome:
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

        flag = job.finish and finish_flag(job.finish, outcome)
        bench = Bench(session, walk.source, lemma, settings.timeout, flag, trace, on_second)
        precedents = EarlierProofs(self._warm, self._file, self._view(settings), bench.session)
        predictor = self._predictor(session, lemma, settings)
        solving = Solving(bench, job, settings, predictor, precedents, outcome)
        try:
            solving.run(self._bad_premises(session))
            outcome = solving.outcome
        except NotPosedError as refusal:
            outcome = replace(solving.outcome, status=refusal.status, message=refusal.message)
        except CoqError as error:
            walk.discard()
            outcome = solving.outcome
            if (
                isinstance(error, CoqLostError)
                and time.monotonic() - bench.began >= settings.timeout
            ):
                outcome = replace(
                    outcome, message=outcome.message or "Coq could not be interrupted"
                )
            elif outcome.proof is None and outcome.partial is None:
                outcome = replace(outcome, status="error", message=error.message)
        outcome = replace(
            outcome,
            seconds=round(time.monotonic() - bench.began, 3),
            tactics_run=bench.tactics_run,
            coq_seconds=round(bench.coq_seconds, 3),
        )
        if outcome.counterexample is not None:
            self._refuted[self._full_name(lemma.full_name)] = falsity(outcome.counterexample)
        if outcome.proof is not None:
            self._mended.add(lemma.statement)
        if trace and job.request.trace:
            trace.write(job.request.trace, outcome, solving.moves, job.lane.number)
        return outcome

    def _full_name(self, name: str) -> str:
        return f"{self._file.module}.{name}"

    def _bad_premises(self, session: Session) -> BadPremises:
        given_up = session.passed.given_up.items()
        own = [self._full_name(each.name) for at, each in given_up if at not in self._mended]
        return BadPremises(self._refuted, [*self._job.bad_premises.unmended, *own])

    def _load(self, session: Session, settings: SearchSettings) -> None:
        """What belongs to loading the file, and so is not timed: indexing the files before it."""
        self._memories.prepare(self._view(settings), settings.predictor)
        self._memories.above(session, self._file.module, settings.predictor)
        if predictor_named(settings.predictor).writes_new_tactics:
            session.index_lemmas()
            corpus = self._memories.corpus(self._view(settings))
            Runner(session.channel, file_seconds()).weigh(lambda names: Habits(corpus).used(names))

    def _view(self, settings: SearchSettings) -> StoreView:
        request, limit = self._job.request, Limit.parse(settings.limit)
        among = replace(request.among, version=self._file.version * request.among.independent)
        return StoreView(request.scope, self._file.requirements, limit, among)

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
