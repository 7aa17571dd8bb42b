"""Working on a proof from any of its states. No file is changed."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from textwrap import dedent

from tactician_store.amend.homes import Homes
from tactician_store.api.base import Base
from tactician_store.coq.installation import find_coq
from tactician_store.coq.runner import Runner
from tactician_store.coq.stepper import Stepper
from tactician_store.errors import CoqError
from tactician_store.find.working_copy import WorkingCopy
from tactician_store.index.scope import check_scope
from tactician_store.interact import definitions, querying
from tactician_store.interact.advice import Adviser
from tactician_store.interact.place import AtLemma, at_lemma, walking
from tactician_store.interact.prospects import prospects
from tactician_store.interact.running import Tried, check_limits, try_script
from tactician_store.project import OpenFile
from tactician_store.project.sources import source_hash
from tactician_store.prove.job import Job, ProveRequest
from tactician_store.prove.workers import run_one
from tactician_store.reporting import Progress
from tactician_store.results import Filling, FoundLemma, OpenGoals, Outcome, Printed
from tactician_store.runtime.schedule import job_count
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.retrying import again_if_coq_died
from tactician_store.session.sources import find_source
from tactician_store.settings import SearchSettings, Target
from tactician_store.syntax.tactics import command as first_word
from tactician_store.syntax.tree import decoded

_A_QUERY = "That is a command. Give it to `query`."


class Trying(Base):
    @again_if_coq_died
    def try_script(
        self,
        file: str | Path,
        line: int,
        script: str = "",
        *,
        timeout: float = 10,
        flags: Sequence[str] = (),
        advise: bool = False,
    ) -> OpenGoals:
        """The goals that tactics leave, if they stand before the first tactic on a line.

        With no script, those are the goals there. `advise` adds `advice`, `prospects` and
        `definitions`.
        """
        opened = self._opened(file, flags)
        with at_lemma(self._warm, find_coq(), opened, line) as here:
            tried = try_script(here, line, script, timeout)
            goals, stepper, state = tried.goals, tried.stepper, tried.state
            if not advise or not state.focused:
                return goals
            if tried.error:
                return replace(goals, advice=self._advice(opened, here, tried))
            if not script.strip():
                return replace(goals, definitions=definitions.mentioned(stepper, state))
            found = prospects(here.session.channel, stepper, state, goals.goals)
            return replace(goals, prospects=tuple(found))

    @again_if_coq_died
    def query(
        self,
        file: str | Path,
        line: int,
        command: str,
        *,
        script: str = "",
        timeout: float = 10,
        flags: Sequence[str] = (),
    ) -> Printed:
        """What a command such as `Search`, `Check` or `Print` says at a line, after any script.

        Within a proof, the place is as for `try_script`. Elsewhere it is the end of the line.
        """
        check_limits(command, timeout)
        sentence, coq, opened = querying.as_query(command), find_coq(), self._opened(file, flags)
        asked = sentence, timeout, self._adviser(opened)
        if script.strip():
            with at_lemma(self._warm, coq, opened, line) as here:
                tried = try_script(here, line, script, timeout)
                if tried.error:
                    return Printed((), 0, _failure(tried.goals), self._advice(opened, here, tried))
                return querying.ask(here.session, tried.stepper, tried.state, *asked)
        with walking(self._warm, coq, opened, line) as walk:
            try:
                session = querying.read_to(walk, opened.unit.shown, line)
            except CoqError as error:
                raise (opened.problems[0] if opened.problems else error) from None
            stepper = Stepper(session.channel)
            return querying.ask(session, stepper, stepper.root, *asked)

    def prove_from(
        self,
        file: str | Path,
        line: int,
        script: str = "",
        settings: SearchSettings | None = None,
        *,
        flags: Sequence[str] = (),
        progress: Progress | None = None,
    ) -> Outcome:
        """Search on from what `try_script` leaves. The proof includes all that came before."""
        request = ProveRequest("store", tuple(flags), for_user=True, keep_begun=True)
        return self._search_from(file, line, script, settings, request, 1, progress).outcome

    def fill_script(
        self,
        file: str | Path,
        line: int,
        script: str,
        settings: SearchSettings | None = None,
        *,
        scope: str = "store",
        flags: Sequence[str] = (),
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> Filling:
        """As `fill`, for a sketch that takes the place of a proof from a line on."""
        check_scope(scope)
        request = ProveRequest(scope, tuple(flags), for_user=True, keep_begun=True, fill_from=0)
        script = script if script.strip() else "admit."
        return self._search_from(file, line, script, settings, request, job_count(jobs), progress)

    def _search_from(
        self,
        file: str | Path,
        line: int,
        script: str,
        settings: SearchSettings | None,
        request: ProveRequest,
        cores: int,
        progress: Progress | None,
    ) -> Filling:
        coq, settings = find_coq(), settings or SearchSettings()
        opened = self._opened(file, request.flags)
        self._check_search([settings])

        @again_if_coq_died
        def run() -> tuple[AtLemma, Tried, str | None]:
            with at_lemma(self._warm, coq, opened, line) as here:
                tried = try_script(here, line, script, settings.timeout)
                return here, tried, self._advice(opened, here, tried)

        (_, source, lemma), tried, advice = run()
        goals, (draft, start) = tried.goals, tried.draft
        if tried.error:
            message = " ".join(filter(None, (_failure(goals), advice)))
            failure = Outcome(str(file), lemma.line, lemma.name, "error", message=message)
            return Filling(script, False, replace(failure, goals=goals.goals))
        if request.fill_from is not None:
            request = replace(request, fill_from=start)
        work = {Target(str(file), lemma.line, lemma.name): [settings]}
        job = Job(coq, find_source(coq, str(file)), dict(work), request, opened, source=draft)
        for _, outcome in list(run_one(self._workers, job, cores, progress)):
            place = outcome.place and replace(outcome.place, source_hash=source_hash(source))
            text, own = outcome.proof or outcome.partial, decoded(draft[lemma.body : start])
            filled = _after(own, text) if text else script
            return Filling(filled, outcome.proof is not None, replace(outcome, place=place))
        raise CoqError(str(file), line, "the file changed. Try again.")

    def _advice(self, file: OpenFile, here: AtLemma, tried: Tried) -> str | None:
        if tried.error and first_word(tried.goals.failed or "") in querying.COMMANDS:
            return _A_QUERY
        if not (tried.error and tried.state.focused):
            return None
        hypotheses = tried.stepper.goal(tried.state).names
        tried.stepper.single_out(tried.state)
        names = Runner(here.session.channel, SearchSettings().timeout, found=True).names
        return self._adviser(file).on(tried.error, names, hypotheses)

    def _adviser(self, file: OpenFile) -> Adviser:
        def own(name: str) -> list[FoundLemma]:
            return WorkingCopy(self._database, [file.unit.path]).called(name)

        homes = Homes(EditedFiles(find_coq(), (), self._warm), file.unit.path)
        return Adviser(file.module, homes, own, self._finder.called)


def _failure(goals: OpenGoals) -> str:
    return f"{goals.failed} fails: {goals.error}"


def _after(own: str, proof: str) -> str:
    """What follows the file's own sentences, with its first line as far in as it stands."""
    first, _, others = proof.removeprefix(own).replace("\r\n", "\n").rstrip().partition("\n")
    column = len(own.rpartition("\n")[2])
    return dedent(f"{' ' * column}{first}\n{others}").strip("\n")
