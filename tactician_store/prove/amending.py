"""The work on a file's text that comes before and after the repair of its proofs."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from tactician_store.amend import beyond, errors, warnings
from tactician_store.amend.homes import Homes
from tactician_store.amend.proposals import Proposer
from tactician_store.amend.revival import Revival
from tactician_store.amend.trials import Trials
from tactician_store.budget import REMENDING_SECONDS
from tactician_store.candidates.registry import STORE
from tactician_store.changes.comparing import Changes
from tactician_store.coq.lemma import Lemma
from tactician_store.prove.files import WantedFile
from tactician_store.prove.filework import run_job
from tactician_store.prove.job import Job, ProveRequest
from tactician_store.prove.since import Since
from tactician_store.reporting import no_progress
from tactician_store.results import Outcome
from tactician_store.session.edited_files import EditedFiles
from tactician_store.settings import SearchSettings, Target
from tactician_store.syntax.tree import encoded


@dataclass(frozen=True)
class Amending:
    """The methods that edit give their outcomes, and the file's new text."""

    edited: EditedFiles
    wanted: WantedFile
    settings: SearchSettings
    request: ProveRequest
    is_required: bool  # by another file that is wanted

    def errors(self, since: Since) -> tuple[list[Outcome], bytes]:
        """Mend the sentences outside proofs, and import what the proofs lack."""
        edited, database = self.edited, self.edited.warm.database
        homes, has_store = self._homes(), STORE not in self.settings.without

        @cache
        def past(name: str) -> list[str]:
            return database.past_meanings(name) if has_store else []

        def former(module: str) -> list[str] | None:
            return since.former_names(trials.file, module) if has_store else None

        def proposer() -> Proposer:
            file, reading = trials.file, trials.reading
            # A healthy file needs them only for the tactics that it defines.
            is_due = has_store and (reading.failures or b"Ltac" in reading.source)
            changes = since.changes(edited, file, reading) if is_due else Changes()
            given = reading, file, changes, homes, past, former
            return Proposer(*given, edited.coq, self.request.upgrade)

        with self._trials() as trials:
            revival = Revival(trials, homes, is_rocq=edited.coq.is_rocq)
            found = errors.mended(trials, proposer, revival)
            if self.is_required and not (self.request.upgrade and trials.reading.warnings):
                trials.compile()
            return found, trials.reading.source

    def warnings(self, searching: threading.Lock) -> tuple[list[Outcome], bytes]:
        """`searching` is held for each search in this process."""

        def remended(source: bytes, lemma: Lemma) -> bytes | None:
            with searching:
                return self._remended(trials, source, lemma)

        with self._trials() as trials:
            found = list(warnings.cleared(trials, self._homes(), remended))
            if self.is_required:
                trials.compile()
            return found, trials.reading.source

    def later_errors(self) -> Iterator[Outcome]:
        with self._trials() as trials:
            yield from beyond.later_errors(trials)

    def _homes(self) -> Homes:
        return Homes(self.edited, self.wanted.path)

    def _trials(self) -> Trials:
        return Trials(self.edited, self.wanted.path, self.wanted.shown)

    def _remended(self, trials: Trials, source: bytes, lemma: Lemma) -> bytes | None:
        """Only a small change will do, since the proof works as it is."""
        target, file = Target(self.wanted.shown, lemma.line, lemma.full_name), trials.file
        brief = replace(self.settings, timeout=min(self.settings.timeout, REMENDING_SECONDS))
        work: dict[Target, Sequence[SearchSettings]] = {target: [brief]}
        request = replace(self.request, partial=False)
        job = Job(self.edited.coq, self.wanted.path, work, request, file, source=source)
        ((_, outcome),) = run_job(self.edited.warm, job, no_progress)
        is_kept = outcome.place and outcome.place.verbatim and not outcome.much_longer
        return (
            encoded(outcome.proof) if outcome.proof and is_kept and not outcome.warnings else None
        )
