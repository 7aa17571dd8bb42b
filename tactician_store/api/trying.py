"""Working on a proof from any of its states. No file is changed."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tactician_store.api.base import Base
from tactician_store.coq.installation import find_coq
from tactician_store.errors import CoqError
from tactician_store.project.sources import source_hash
from tactician_store.prove.job import Job, ProveRequest
from tactician_store.prove.trying import try_script
from tactician_store.prove.workers import run_one
from tactician_store.reporting import Progress
from tactician_store.results import OpenGoals, Outcome
from tactician_store.session.sources import find_source
from tactician_store.settings import SearchSettings, Target


class Trying(Base):
    def try_script(
        self,
        file: str | Path,
        line: int,
        script: str = "",
        *,
        timeout: float = 10,
        flags: Sequence[str] = (),
    ) -> OpenGoals:
        """The goals that tactics leave, if they stand before the first tactic on a line.

        With no script, those are the goals there.
        """
        opened = self._opened(file, flags)
        return try_script(self._warm, find_coq(), opened, line, script, timeout).goals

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
        coq, settings, opened = find_coq(), settings or SearchSettings(), self._opened(file, flags)
        self._check_search([settings])
        tried = try_script(self._warm, coq, opened, line, script, settings.timeout)
        goals, lemma = tried.goals, tried.lemma
        if goals.error and (goals.focused or goals.unfocused or goals.shelved):
            message = f"{goals.failed} fails: {goals.error}"
            return Outcome(
                str(file), lemma.line, lemma.name, "error", message=message, goals=goals.goals
            )
        request = ProveRequest("store", tuple(flags), for_user=True, keep_begun=True)
        work = {Target(str(file), lemma.line, lemma.name): [settings]}
        job = Job(coq, find_source(coq, str(file)), dict(work), request, opened, source=tried.draft)
        for _, outcome in list(run_one(self._workers, job, 1, progress)):
            place = outcome.place and replace(outcome.place, source_hash=source_hash(tried.source))
            return replace(outcome, place=place)
        raise CoqError(str(file), line, "the file changed. Try again.")
