"""Searching for one lemma's proof, with what its file may learn from."""

import logging
import time
from dataclasses import replace

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.errors import CoqError
from tactician_store.index.catalog import Catalog
from tactician_store.index.corpus import Corpus, Part
from tactician_store.index.scope import Limit, Scope
from tactician_store.index.segment import Segment
from tactician_store.index.signatures import sign
from tactician_store.predict.registry import predictor_named
from tactician_store.project import OpenFile
from tactician_store.project.sources import source_hash
from tactician_store.prove.job import Job, finish_flag
from tactician_store.prove.posing import NotPosedError, Posed, pose
from tactician_store.results import Outcome, Place
from tactician_store.script.judge import Judge
from tactician_store.script.script import Script
from tactician_store.search.problem import Problem
from tactician_store.search.registry import STRATEGIES
from tactician_store.session.walk import Stop, Walk
from tactician_store.settings import SearchSettings
from tactician_store.store import Database


class Prover:
    def __init__(self, database: Database, file: OpenFile, job: Job) -> None:
        self._database, self._file, self._job = database, file, job
        self._scopes: dict[str | None, Scope] = {}
        self._warm: set[tuple[str, str | None]] = set()
        self._indexed: Session | None = None
        stored = database.proofs([file.version]).get(file.version, [])
        self._lengths = {(proof.line, proof.name): proof.steps for proof in stored}
        missing = len(file.requirements) - len(database.stored_versions(file.requirements))
        if missing and job.request.scope == "visible" and not job.lane.number:
            logging.getLogger("tactician_store").warning(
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

        def start(found: bool) -> Runner:
            seconds = began + settings.timeout - time.monotonic()
            runners.append(Runner(session.channel, seconds, flag, found=found))
            return runners[-1]

        def solve(judge: Judge) -> Script | None:
            if not judge.runner.root.goals:
                return judge.accepted([])
            return strategy.search(Problem(judge, predictor, lemma.name, job.lane))

        try:
            corpus = Corpus([]) if strategy.external else self._corpus(session, stop, settings)
            predictor = predictor_named(settings.predictor)(corpus)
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
            walk.close()
            if isinstance(error, CoqLostError) and time.monotonic() - began >= settings.timeout:
                outcome = replace(outcome, message="Coq could not be interrupted")
            elif outcome.proof is None:
                outcome = replace(outcome, status="error", message=error.message)
        return replace(
            outcome,
            seconds=round(time.monotonic() - began, 3),
            tactics_run=sum(runner.tactics_run for runner in runners),
            coq_seconds=round(sum(runner.coq_seconds for runner in runners), 3),
        )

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
        predictor, request = predictor_named(settings.predictor), self._job.request
        if settings.limit not in self._scopes:
            limit, required = Limit.parse(settings.limit), self._file.requirements
            scope = Scope(self._database, request.scope, required, limit, request.among)
            self._scopes[settings.limit] = scope
        if (settings.predictor, settings.limit) not in self._warm:
            self._warm.add((settings.predictor, settings.limit))
            predictor.prepare(self._scopes[settings.limit].corpus())
        if predictor.needs_signatures:
            sign(session.recording)
        if predictor.writes_new_tactics and session is not self._indexed:
            session.index_lemmas()
            self._indexed = session

    def _corpus(self, session: Session, stop: Stop, settings: SearchSettings) -> Corpus:
        # The store may hold this very file: hide the lemma's own proof, and those just recorded.
        hidden = {stop.lemma.full_name, *(proof.full_name for proof in session.recording.proofs)}
        own, module = [Part(Segment.of(session.recording, ""))], self._file.module
        lemma = stop.lemma
        if self._job.request.repair and (
            old := self._database.last_proof(module, lemma.path, lemma.name)
        ):
            segment = Catalog(self._database).file(old[0])
            own.append(Part(segment).within(*segment.starts("proof")[old[1] : old[1] + 2]))
        return self._scopes[settings.limit].corpus(*own, module=module, hidden=hidden)


def _why_not(posed: Posed) -> str | None:
    if posed.judge.advice or not posed.gap_lines:
        return posed.judge.advice
    return f"the goal left on line {posed.gap_lines[posed.judge.runner.furthest()]} is still open"
