"""Searching for one lemma's proof, with what its file may learn from."""

import time
from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner, Trial
from tactician_store.coq.session import Session
from tactician_store.errors import CoqError
from tactician_store.index.corpus import Corpus
from tactician_store.index.scope import Limit
from tactician_store.predict.prediction import Predictor
from tactician_store.predict.registry import predictor_named
from tactician_store.project import OpenFile
from tactician_store.project.sources import source_hash
from tactician_store.prove.job import Job, finish_flag
from tactician_store.prove.posing import NotPosedError, Posed, pose
from tactician_store.reporting import LOGGER, Progress
from tactician_store.results import Outcome, Place
from tactician_store.script.judge import Judge
from tactician_store.script.script import Script
from tactician_store.search.problem import Problem
from tactician_store.search.registry import STRATEGIES
from tactician_store.search.trace import Trace
from tactician_store.session.knowledge import View
from tactician_store.session.walk import Stop, Walk
from tactician_store.session.workshop import Workshop
from tactician_store.settings import SearchSettings


class Prover:
    def __init__(self, workshop: Workshop, file: OpenFile, job: Job, progress: Progress) -> None:
        self._knowledge, self._file, self._job = workshop.knowledge, file, job
        self._progress, database = progress, workshop.database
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
        job, lemma, strategy = self._job, stop.lemma, STRATEGIES[settings.strategy]
        replaces = self._replaces(lemma)
        outcome = Outcome(
            stop.targets[0].file,
            lemma.line,
            lemma.name,
            "unproved",
            module=self._file.module,
            original_length=self._lengths.get((lemma.line, lemma.name)),
        )
        session = walk.session_at(lemma)
        if not strategy.external:
            self._load(session, settings)
        began, flag = time.monotonic(), job.finish and finish_flag(job.finish, outcome)
        runners: list[Runner] = []
        trace, script, told = Trace() if job.request.trace else None, None, -1

        def on_trials(runner: Runner, group: GoalGroup, trials: Sequence[Trial]) -> None:
            nonlocal told
            if trace:
                trace.on_trials(runner, group, trials)
            if told != (told := int(time.monotonic() - began)):
                what = f"{outcome.file}:{lemma.line}: {lemma.name}"
                self._progress(what, told, ceil(settings.timeout))

        def start(found: bool) -> Runner:
            seconds = began + settings.timeout - time.monotonic()
            runners.append(Runner(session.channel, seconds, flag, found=found, on_trials=on_trials))
            return runners[-1]

        def solve(judge: Judge) -> Script | None:
            if not judge.runner.root.goals:
                return judge.accepted([])
            return strategy.search(
                Problem(judge, predictor, lemma.name, job.lane, (), settings.without, trace)
            )

        try:
            predictor = self._predictor(session, lemma, settings)
            posed = pose(session, walk.source, lemma, replaces, start)
            if (script := solve(posed.judge)) is None:
                outcome = replace(outcome, message=_why_not(posed))
            else:
                imports = tuple(f"From {a} Require Import {b}." for a, b in strategy.imports)
                outcome = replace(outcome, status="proved", imports=imports)
                outcome = self._with_proof(outcome, script, walk, replaces, lemma)
                if replaces is not None:
                    outcome = replace(outcome, assumptions=posed.judge.assumptions(script))
                if (unwanted := self._unwanted(lemma)) & script.variables:
                    judge = pose(session, walk.source, lemma, replaces, start).judge
                    judge.runner.forbid(unwanted)
                    if (narrower := solve(judge)) is not None:
                        outcome = self._with_proof(outcome, narrower, walk, replaces, lemma)
                        outcome = replace(outcome, assumptions=judge.assumptions(narrower))
        except NotPosedError as refusal:
            outcome = replace(outcome, status=refusal.status, message=refusal.message)
        except CoqError as error:
            walk.discard()
            if isinstance(error, CoqLostError) and time.monotonic() - began >= settings.timeout:
                outcome = replace(outcome, message="Coq could not be interrupted")
            elif outcome.proof is None:
                outcome = replace(outcome, status="error", message=error.message)
        outcome = replace(
            outcome,
            seconds=round(time.monotonic() - began, 3),
            tactics_run=sum(runner.tactics_run for runner in runners),
            coq_seconds=round(sum(runner.coq_seconds for runner in runners), 3),
        )
        if trace and job.request.trace:
            trace.write(job.request.trace, outcome, script.moves if script else (), job.lane.number)
        return outcome

    def _replaces(self, lemma: Lemma) -> str | None:
        """As in `Place`, or None in an evaluation."""
        request = self._job.request
        if not request.for_user:
            return None
        if request.repair:
            return "broken"
        if lemma.ending != "Admitted":
            return "finished"
        return "begun" if lemma.parts and request.keep_begun else "admitted"

    def _unwanted(self, lemma: Lemma) -> frozenset[str]:
        """The section variables that would change a type which later lines may rely on."""
        if lemma.statement not in self._job.relied_on:
            return frozenset()
        return lemma.optional_names - self._job.variables[lemma.statement]

    @staticmethod
    def _with_proof(
        outcome: Outcome, script: Script, walk: Walk, replaces: str | None, lemma: Lemma
    ) -> Outcome:
        place = None
        if replaces is not None:
            place = Place(source_hash(walk.source), lemma.body, replaces, script.ending)
        length = len(script.moves)
        return replace(outcome, proof=script.text, length=length, place=place, assumptions=None)

    def _load(self, session: Session, settings: SearchSettings) -> None:
        """What belongs to loading the file, and so is not timed: indexing the files before it."""
        self._knowledge.prepare(self._view(settings), settings.predictor)
        self._knowledge.above(session, self._file.module, settings.predictor)
        if predictor_named(settings.predictor).writes_new_tactics:
            session.index_lemmas()

    def _view(self, settings: SearchSettings) -> View:
        request, limit = self._job.request, Limit.parse(settings.limit)
        return View(request.scope, self._file.requirements, limit, request.among)

    def _predictor(self, session: Session, lemma: Lemma, settings: SearchSettings) -> Predictor:
        name, repair = settings.predictor, self._job.request.repair
        if STRATEGIES[settings.strategy].external:
            return predictor_named(name)(Corpus([]))
        above = self._knowledge.above(session, self._file.module, name)
        view = self._view(settings)
        return self._knowledge.predictor(name, view, above, lemma.full_name, repair=repair)


def _why_not(posed: Posed) -> str | None:
    if posed.judge.advice or not posed.gap_lines:
        return posed.judge.advice
    return f"the goal left on line {posed.gap_lines[posed.judge.runner.furthest()]} is still open"
