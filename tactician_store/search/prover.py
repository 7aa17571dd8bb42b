"""Searching for proofs of the wanted lemmas of one file."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.installation import Coq
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.errors import CoqError
from tactician_store.index.corpus import Corpus, Part
from tactician_store.index.scope import Limit, Scope
from tactician_store.index.segment import Segment
from tactician_store.index.signatures import sign
from tactician_store.predict.registry import predictor_named
from tactician_store.project import OpenFile, open_file
from tactician_store.records import content_id
from tactician_store.results import Outcome
from tactician_store.search.problem import Lane, Problem
from tactician_store.search.registry import STRATEGIES
from tactician_store.search.walk import Stop, Walk
from tactician_store.settings import SearchSettings, Target
from tactician_store.store import Database


@dataclass(frozen=True)
class Job:
    """Lemmas of one file, each with the settings to try. All the settings need the same imports."""

    coq: Coq
    path: Path
    work: dict[Target, Sequence[SearchSettings]]
    scope: str
    flags: tuple[str, ...]
    audit: bool  # whether to find out what each proof assumes
    lane: Lane = field(default_factory=Lane)
    finish: Path | None = None  # a folder in which the lanes learn that a lemma has been proved


def finish_flag(folder: Path, outcome: Outcome) -> Path:
    return folder / str(content_id(repr((outcome.file, outcome.line, outcome.name))))


Result = tuple[SearchSettings, Outcome]


def run_job(database: Database, job: Job) -> Iterator[Result]:
    """An outcome for each lemma and setting, as it ends. The file is loaded once for all."""
    first = next(iter(job.work))
    strategy = STRATEGIES[job.work[first][0].strategy]
    unmet, module, problem, line = list(job.work), None, None, 0
    try:
        file = open_file(job.coq, job.path, first.file, job.flags)
        module = file.module
        imports = [word for names in strategy.imports for word in ("-rifrom", *names)]
        unit = replace(file.unit, arguments=(*file.unit.arguments, *imports))
        prover = _Prover(database, file, job)
        with closing(Walk(job.coq, unit, unmet)) as walk:
            for stop in walk.stops():
                for settings in dict.fromkeys(s for t in stop.targets for s in job.work[t]):
                    yield settings, prover.prove(walk, stop, settings)
                unmet = [t for t in unmet if t.line is None or t not in stop.targets]
        unmet = walk.unmet
    except CoqError as error:
        problem, line = str(error), error.line or 0
        if module is not None:
            problem = " ".join([problem, *map(str, file.problems)])
            if strategy.external:
                problem = f"cannot load {strategy.external} with this file: {problem}"
    for target in unmet:
        message = problem or _no_proof(target)
        outcome = Outcome(
            target.file, target.line or line, target.name or "", "error", message=message
        )
        for settings in job.work[target]:
            yield settings, replace(outcome, module=module)


def _no_proof(target: Target) -> str:
    what = "proof" if target.name is None else f"proof of {target.name}"
    return (
        f"{target.file}:{target.line}: no {what} covers this line. "
        "Give a line of a lemma's statement or proof."
    )


class _Prover:
    def __init__(self, database: Database, file: OpenFile, job: Job) -> None:
        self._database, self._file, self._job = database, file, job
        self._scopes: dict[str | None, Scope] = {}
        self._warm: set[tuple[str, str | None]] = set()
        self._indexed: Session | None = None
        stored = database.proofs([file.version]).get(file.version, [])
        self._lengths = {(proof.line, proof.name): proof.steps for proof in stored}
        newest = database.newest_files() if job.scope == "store" else []
        missing = len(file.requirements) - len(database.stored_versions(file.requirements))
        if missing and job.scope == "visible" and not job.lane.number:
            logging.getLogger("tactician_store").warning(
                "%s: the store lacks %d of the files that it requires. "
                "Add them with `tactician-store ingest --with-deps`.",
                file.unit.shown,
                missing,
            )
        self._own_versions = {other.version for other in newest if other.module == file.module}

    def prove(self, walk: Walk, stop: Stop, settings: SearchSettings) -> Outcome:
        lemma, strategy = stop.lemma, STRATEGIES[settings.strategy]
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
        began, runner = time.monotonic(), None
        try:
            runner = Runner(
                session,
                settings.timeout,
                self._job.finish and finish_flag(self._job.finish, outcome),
            )
            corpus = Corpus([]) if strategy.external else self._corpus(session, stop, settings)
            predictor = predictor_named(settings.predictor)(corpus)
            script = strategy.search(Problem(runner, predictor, lemma.name, self._job.lane))
            if script is not None:
                outcome = replace(
                    outcome,
                    status="proved",
                    proof=script.text,
                    length=len(script.moves),
                    imports=tuple(f"From {a} Require Import {b}." for a, b in strategy.imports),
                )
                if self._job.audit:
                    outcome = replace(outcome, assumptions=runner.assumptions(script.text))
        except CoqError as error:
            walk.close()
            if isinstance(error, CoqLostError) and time.monotonic() - began >= settings.timeout:
                outcome = replace(outcome, message="Coq could not be interrupted")
            elif outcome.proof is None:
                outcome = replace(outcome, status="error", message=error.message)
        return replace(
            outcome,
            seconds=round(time.monotonic() - began, 3),
            tactics_run=runner.tactics_run if runner else 0,
            coq_seconds=round(runner.coq_seconds, 3) if runner else 0.0,
        )

    def _load(self, session: Session, settings: SearchSettings) -> None:
        """What belongs to loading the file, and so is not timed: indexing the files before it."""
        predictor = predictor_named(settings.predictor)
        if settings.limit not in self._scopes:
            limit = Limit.parse(settings.limit)
            scope = Scope(self._database, self._job.scope, self._file.requirements, limit)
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
        own = Part(Segment.of(session.recording, ""))
        return self._scopes[settings.limit].corpus(own, self._own_versions, hidden)
