"""Searching for one lemma's proof, with what its file may learn from."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.runner import Runner
from tactician_store.coq.sentences import line_at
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
from tactician_store.results import Outcome, Place
from tactician_store.script.filling import Begun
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
        if missing and job.terms.scope == "visible" and not job.lane.number:
            logging.getLogger("tactician_store").warning(
                "%s: the store lacks %d of the files that it requires. "
                "Add them with `tactician-store ingest --with-deps`.",
                file.unit.shown,
                missing,
            )

    def prove(self, walk: Walk, stop: Stop, settings: SearchSettings) -> Outcome:
        job, lemma, strategy = self._job, stop.lemma, STRATEGIES[settings.strategy]
        begun = Begun(walk.source, lemma.body, stop.end.start)
        replaces = "admitted" if stop.end.keyword == "Admitted" else "finished"
        if job.terms.repair:
            replaces = "broken"
        elif replaces == "admitted" and begun and job.terms.keep_begun:
            replaces = "begun"
        outcome = Outcome(
            stop.targets[0].file,
            lemma.line,
            lemma.name,
            "unproved",
            module=self._file.module,
            original_length=self._lengths.get((lemma.line, lemma.name)),
        )
        if not lemma.ltac1:
            advice = 'Put `Set Default Proof Mode "Classic".` before it.'
            return replace(outcome, status="error", message=f"the proof is not in Ltac1. {advice}")
        session = walk.session_at(lemma)
        if not strategy.external:
            self._load(session, settings)
        began, flag = time.monotonic(), job.finish and finish_flag(job.finish, outcome)
        runners: list[Runner] = []

        def start(gap: int | None) -> Runner:
            seconds = began + settings.timeout - time.monotonic()
            runners.append(Runner(session.channel, seconds, flag, gap=gap))
            return runners[-1]

        def solve(gap: int | None) -> Script | None:
            return strategy.search(Problem(start(gap), predictor, lemma.name, job.lane))

        try:
            corpus = Corpus([]) if strategy.external else self._corpus(session, stop, settings)
            predictor = predictor_named(settings.predictor)(corpus)
            if replaces == "begun":
                outcome = _fill(outcome, walk, stop, begun, solve, start)
            elif script := solve(None):
                outcome = replace(outcome, proof=script.text, length=len(script.moves))
            if outcome.proof is not None:
                imports = tuple(f"From {a} Require Import {b}." for a, b in strategy.imports)
                outcome = replace(outcome, status="proved", imports=imports)
            if outcome.proof is not None and job.terms.for_user:
                proof, place = outcome.proof, Place(source_hash(walk.source), lemma.body, replaces)
                outcome = replace(outcome, place=place)
                found = runners[-1].assumptions(proof, own=replaces == "begun")
                outcome = replace(outcome, assumptions=found)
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

    def _load(self, session: Session, settings: SearchSettings) -> None:
        """What belongs to loading the file, and so is not timed: indexing the files before it."""
        predictor, terms = predictor_named(settings.predictor), self._job.terms
        if settings.limit not in self._scopes:
            limit, required = Limit.parse(settings.limit), self._file.requirements
            scope = Scope(self._database, terms.scope, required, limit, terms.among)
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
        if self._job.terms.repair and (
            old := self._database.last_proof(module, lemma.path, lemma.name)
        ):
            segment = Catalog(self._database).file(old[0])
            own.append(Part(segment).within(*segment.starts("proof")[old[1] : old[1] + 2]))
        return self._scopes[settings.limit].corpus(*own, module=module, hidden=hidden)


def _fill(
    outcome: Outcome,
    walk: Walk,
    stop: Stop,
    begun: Begun,
    solve: Callable[[int], Script | None],
    start: Callable[[None], Runner],
) -> Outcome:
    """The outcome with the begun proof completed, or with why it could not be."""
    try:
        gaps = walk.session_at(stop.lemma).gaps(begun.text)
    except CoqLostError:
        raise
    except CoqError as error:
        message = f"its begun proof fails: {error.message} Correct it, or use --repair."
        return replace(outcome, status="error", message=message)
    if not begun.can_fill(gaps):
        advice = "Write `admit` for it, or delete the begun proof."
        return replace(outcome, message=f"a goal that it leaves has no place in the text. {advice}")
    offsets = [stop.lemma.body + at for at, _, count in gaps.admits for _ in range(count)]
    scripts = []
    for gap, offset in enumerate(offsets + [stop.end.start] * sum(gaps.open)):
        if (script := solve(gap)) is None:
            line = line_at(walk.source, offset)
            return replace(outcome, message=f"the goal left on line {line} is still open")
        scripts.append(script)
    checker, why = start(None), None
    for text in begun.fillings(gaps, scripts):
        if (why := checker.rejection(text, own=True)) is None:
            return replace(outcome, proof=text, length=sum(len(s.moves) for s in scripts))
    return replace(outcome, message=f"each gap was closed, but Coq refuses the whole: {why}")
