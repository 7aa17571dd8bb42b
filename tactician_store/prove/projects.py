"""Proving in several files, each after those that it requires and with what was mended there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter

from tactician_store.candidates.registry import STORE
from tactician_store.changes.describing import described
from tactician_store.changes.evidence import Evidence
from tactician_store.changes.lessons import lessons_from, newest_first
from tactician_store.changes.rules import Rule
from tactician_store.coq.lemma import Lemma, Span
from tactician_store.coq.plugin import build_plugin
from tactician_store.errors import CoqError
from tactician_store.patch.patching import Patching
from tactician_store.pipeline.bad_premises import BadPremises
from tactician_store.project import OpenFile
from tactician_store.prove.files import WantedFile
from tactician_store.prove.filework import stopped
from tactician_store.prove.job import Job, ProveRequest
from tactician_store.prove.rewriting import Rewriter
from tactician_store.prove.workers import run_one
from tactician_store.reporting import Progress, one_at_a_time
from tactician_store.results import Outcome, falsity
from tactician_store.runtime import schedule
from tactician_store.runtime.schedule import Turn
from tactician_store.runtime.workers import Workers
from tactician_store.session.diagnosis import Diagnosis, diagnose_file
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.reading import Reading
from tactician_store.session.walk import Breakage
from tactician_store.session.wanted import is_named_by, is_whole_file
from tactician_store.settings import SearchSettings, Target


@dataclass
class _Plan:
    """What is to be done in one file, and what has come of it."""

    wanted: WantedFile
    misplaced: Span  # of blocks that are reported as a whole, and not mended
    searched: frozenset[str]  # the lemmas of earlier rounds
    file: OpenFile | None = None
    diagnosis: Diagnosis | None = None  # if it is to be repaired
    targets: list[Target] = field(default_factory=list)  # to search for
    evidence: Evidence = field(default_factory=Evidence)
    errors: list[Outcome] = field(default_factory=list)  # known without a search
    proved: list[Outcome] = field(default_factory=list)
    patching: Patching | None = None
    is_cut_short: bool = False  # whether an error still ends its reading


class ProjectProver:
    """One `prove` over several files. `count` is the number of cores that it may use."""

    def __init__(
        self,
        workers: Workers,
        edited: EditedFiles,
        settings: SearchSettings,
        request: ProveRequest,
        count: int,
        progress: Progress | None = None,
    ) -> None:
        self._workers, self._settings = workers, settings
        self._request, self._count = request, count
        self._progress = progress and one_at_a_time(progress)
        self._rewriter = Rewriter(edited, settings, request, self._progress)
        self._causes: dict[WantedFile, CoqError] = {}  # why each of these does not compile
        self._refuted: dict[str, str] = {}  # these two are of the files that are done
        self._unmended: list[str] = []
        self._lessons = tuple[Rule, ...]()  # from the proofs that have been mended

    def outcomes(self, files: Sequence[WantedFile]) -> Iterator[Outcome]:
        """The files that wait for no other are searched at once."""
        build_plugin(self._edited.coq)
        required, is_shared = {other for file in files for other in file.requires}, False
        self._rewriter.required = required

        def work(wanted: WantedFile, turn: Turn) -> Iterator[Outcome]:
            nonlocal is_shared
            is_shared |= not turn.is_alone
            searched = frozenset[str]()
            while True:
                if not (self._request.repair and self._cause(wanted)):
                    yield from self._rewriter.before(wanted, turn.cancel)
                plan = self._plan(wanted, searched)
                yield from plan.errors
                yield from self._search(plan, turn)
                yield from self._patch(plan, is_required=wanted in required)
                if turn.cancel.is_set() or not _has_opened_more(plan):
                    break
                searched |= {target.name or "" for target in plan.targets}
            yield from self._conclude(plan)
            if plan.diagnosis and not turn.cancel.is_set():
                yield from self._rewriter.after(wanted, is_cut_short=plan.is_cut_short)

        try:
            requires = attrgetter("requires")
            yield from schedule.run(files, requires, work, self._count, waits_when_closed=False)
        finally:
            if is_shared:
                self._workers.close()

    @property
    def _edited(self) -> EditedFiles:
        return self._rewriter.edited

    def _cause(self, wanted: WantedFile) -> CoqError | None:
        """Why a file that it requires does not compile. Opening it would compile that again."""
        return next(filter(None, map(self._causes.get, wanted.requires)), None)

    def _search(self, plan: _Plan, turn: Turn) -> Iterator[Outcome]:
        if not plan.targets or turn.cancel.is_set():
            return
        apart = None if turn.is_alone else turn.cancel
        job, changes = self._job(plan), described(plan.evidence.changes)
        for _, outcome in run_one(self._workers, job, turn.cores, self._progress, apart):
            outcome = replace(outcome, changes=changes)
            if outcome.proof is not None:
                self._lessons = newest_first(lessons_from(outcome.mended), self._lessons)
            if outcome.place is not None:
                plan.proved.append(outcome)
            if outcome.counterexample is not None:
                self._refuted[f"{outcome.module}.{outcome.name}"] = falsity(outcome.counterexample)
            yield outcome

    def _plan(self, wanted: WantedFile, searched: frozenset[str]) -> _Plan:
        plan = _Plan(wanted, self._rewriter.misplaced.get(wanted, Span(0, 0)), searched)
        if self._progress:
            self._progress(f"reading {wanted.shown}", 0, 0)
        try:
            if cause := self._cause(wanted):
                raise cause
            plan.file = self._edited.open(wanted.path, wanted.shown)
            if not self._request.repair:
                plan.targets = wanted.targets
            elif not self._rewriter.is_known_to_compile(plan.file, wanted):
                plan.diagnosis = diagnose_file(self._edited, wanted.path, plan.file)
                self._rewriter.since.note(plan.file, plan.diagnosis.reading)
                self._plan_repair(plan, plan.diagnosis)
                if plan.targets and STORE not in self._settings.without:
                    plan.evidence = self._evidence(wanted, plan.file, plan.diagnosis.reading)
        except CoqError as error:
            plan.errors = [stopped(target, plan.file, error) for target in wanted.targets]
            self._causes[wanted] = error
        if plan.file and plan.file.problems:
            self._causes[wanted] = plan.file.problems[0]
        return plan

    def _evidence(self, wanted: WantedFile, file: OpenFile, reading: Reading) -> Evidence:
        since = self._rewriter.since
        changes = since.changes(self._edited, file, reading)
        return Evidence(changes, since.users_lessons(wanted.path, file))

    def _plan_repair(self, plan: _Plan, diagnosis: Diagnosis) -> None:
        reading, shown = diagnosis.reading, plan.wanted.shown
        for at in reading.broken:
            lemma = reading.lemmas[at]
            is_due = at not in diagnosis.doubtful and lemma.full_name not in plan.searched
            if is_due and lemma.ending != "Abort" and _wants(plan, at):
                plan.targets.append(Target(shown, lemma.line, lemma.full_name))
        for target in plan.wanted.targets if reading.fatal is None else ():
            is_met = any(is_named_by(target, x, reading.source) for x in reading.lemmas.values())
            if not is_met and not is_whole_file(target):
                plan.errors.append(stopped(target, plan.file, None))

    def _job(self, plan: _Plan) -> Job:
        work: dict[Target, Sequence[SearchSettings]] = dict.fromkeys(
            plan.targets, (self._settings,)
        )
        variables = plan.diagnosis.reading.variables if plan.diagnosis else {}
        relied_on = plan.diagnosis.relied_on if plan.diagnosis else frozenset()
        broken = plan.diagnosis.reading.broken if plan.diagnosis else {}
        endless = {at: each for at, each in broken.items() if each.is_endless}
        coq, path = self._edited.coq, plan.wanted.path
        bad = BadPremises(dict(self._refuted), tuple(self._unmended))
        job = Job(coq, path, work, self._request, plan.file, variables, relied_on, endless, bad)
        lessons = newest_first(self._lessons, plan.evidence.lessons)
        return replace(job, evidence=replace(plan.evidence, lessons=lessons))

    def _patch(self, plan: _Plan, *, is_required: bool) -> Iterator[Outcome]:
        """Let later rounds and files see the mended one."""
        is_due = is_required or self._request.upgrade
        is_due |= bool(plan.diagnosis and plan.diagnosis.doubtful)
        if plan.proved and is_due and (self._request.repair or self._request.keep_begun):
            try:
                plan.patching = Patching(self._edited, plan.wanted.path, plan.proved)
                self._rewriter.edit(plan.wanted, plan.patching.patch.new)
            except CoqError as error:
                yield stopped(Target(plan.wanted.shown), None, error)

    def _conclude(self, plan: _Plan) -> Iterator[Outcome]:
        """Report the failures that were not searched."""
        diagnosis, patching = plan.diagnosis, plan.patching
        if diagnosis is None:
            return
        before = diagnosis.reading
        after = patching.after if patching else before
        plan.is_cut_short = after.fatal is not None
        if after.failures:
            self._causes.setdefault(plan.wanted, next(iter(after.failures.values())).error)
        searched = {*plan.searched, *(target.name for target in plan.targets)}
        mended = {x.place.body for x in plan.proved if x.place and x.proof is not None}
        for at, failure in before.broken.items():
            lemma = before.lemmas[at]
            if plan.file and lemma.body not in mended:
                self._unmended.append(f"{plan.file.module}.{lemma.full_name}")
            still_fails = (patching.moved(at) if patching else at) in after.broken
            if still_fails and lemma.full_name not in searched and _wants(plan, at):
                yield _left_alone(plan, lemma, failure)
        # Mending a definition may have let the reading go further.
        known = {patching.moved(at) if patching else at for at in before.broken}
        for key, failure in after.failures.items():
            if key not in known:
                yield stopped(Target(plan.wanted.shown), plan.file, failure.error)


def _has_opened_more(plan: _Plan) -> bool:
    """Whether failures are left that waited for what has now been mended, in a whole file."""
    if not (plan.patching and plan.patching.patch.lemmas and plan.diagnosis):
        return False
    after, searched = plan.patching.after, {*plan.searched, *(x.name for x in plan.targets)}
    was = plan.diagnosis.reading.fatal
    is_further = after.fatal and not (was and plan.patching.moved(was.offset) == after.fatal.offset)
    is_waiting = any(after.lemmas[at].full_name not in searched for at in after.broken)
    return bool(is_further or is_waiting) and all(map(is_whole_file, plan.wanted.targets))


def _wants(plan: _Plan, statement: int) -> bool:
    assert plan.diagnosis is not None
    reading = plan.diagnosis.reading
    lemma = reading.lemmas[statement]
    if plan.misplaced.start <= statement < plan.misplaced.stop:
        return False
    return any(is_named_by(target, lemma, reading.source) for target in plan.wanted.targets)


def _left_alone(plan: _Plan, lemma: Lemma, failure: Breakage) -> Outcome:
    assert plan.diagnosis is not None and plan.file is not None
    shown, cause = plan.wanted.shown, plan.diagnosis.doubtful.get(lemma.statement)
    if cause is None:
        status, message = (
            "error",
            f"{failure.error} The proof ends in Abort, so it is not replaced.",
        )
    else:
        status = "unproved"
        message = (
            f"passed over: it may fail only because {cause.name} is broken. "
            "Once that compiles, run this again."
        )
    return Outcome(shown, lemma.line, lemma.name, status, message=message, module=plan.file.module)
