"""The changes to a file that are no single proof's, before and after its proofs are sought."""

import threading
from collections.abc import Collection, Iterator
from dataclasses import replace

from tactician_store.coq.lemma import Span
from tactician_store.errors import CoqError
from tactician_store.project import OpenFile
from tactician_store.prove.amending import Amending
from tactician_store.prove.files import WantedFile
from tactician_store.prove.filework import stopped
from tactician_store.prove.job import ProveRequest
from tactician_store.prove.obligations import Realigner
from tactician_store.prove.since import Since
from tactician_store.prove.synths import replace_synths
from tactician_store.reporting import Progress
from tactician_store.results import Outcome
from tactician_store.script.layout import moved_line
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.wanted import is_whole_file
from tactician_store.settings import SearchSettings, Target


class Rewriter:
    """Holds a command's pending edits. Files take turns at whatever searches in this process."""

    def __init__(
        self,
        edited: EditedFiles,
        settings: SearchSettings,
        request: ProveRequest,
        progress: Progress | None,
    ) -> None:
        self.edited, self.since = edited, Since(edited.warm.database)
        self._settings, self._request, self._progress = settings, request, progress
        self._editing, self._searching_here = threading.Lock(), threading.Lock()
        self.required: Collection[WantedFile] = ()  # by other files that are wanted
        self.misplaced: dict[WantedFile, Span] = {}  # blocks that meet others' obligations

    def before(self, wanted: WantedFile, cancel: threading.Event) -> Iterator[Outcome]:
        """Replace a file's `synth`s. In a repair, mend its commands and place its blocks."""
        is_due = self._request.repair and not cancel.is_set() and self._needs_reading(wanted)
        yield from self._amend(wanted) if is_due else ()
        with self._searching_here:
            if cancel.is_set():
                return
            if is_due:
                yield from self._realign(wanted)
            elif self._request.keep_begun and not self._request.repair:
                given = self.edited, wanted, self._settings, self._request, self._progress
                if (text := (yield from replace_synths(*given))) is not None:
                    self.edit(wanted, text)

    def after(self, wanted: WantedFile, *, is_cut_short: bool) -> Iterator[Outcome]:
        """In an upgrade, clear the warnings. Report what lies past an error that stays."""
        try:
            if self._request.upgrade:
                outcomes, source = self._amending(wanted).warnings(self._searching_here)
                if any(each.place for each in outcomes):
                    self.edit(wanted, source)
                yield from outcomes
            if is_cut_short and all(map(is_whole_file, wanted.targets)):
                yield from self._amending(wanted).later_errors()
        except CoqError as error:
            yield stopped(Target(wanted.shown), None, error)

    def edit(self, wanted: WantedFile, text: bytes) -> None:
        with self._editing:
            self.edited = self.edited.with_text(wanted.path, text)

    def is_known_to_compile(self, file: OpenFile, wanted: WantedFile) -> bool:
        is_whole = all(map(is_whole_file, wanted.targets)) and not self._request.upgrade
        return is_whole and bool(self.edited.warm.database.stored_versions([file.version]))

    def _needs_reading(self, wanted: WantedFile) -> bool:
        try:
            file = self.edited.open(wanted.path, wanted.shown)
        except CoqError:
            return False  # the repair meets it again, and reports it
        return not self.is_known_to_compile(file, wanted)

    def _amending(self, wanted: WantedFile) -> Amending:
        return Amending(self.edited, wanted, self._settings, self._request, wanted in self.required)

    def _amend(self, wanted: WantedFile) -> list[Outcome]:
        try:
            outcomes, source = self._amending(wanted).errors(self.since)
        except CoqError:
            return []
        self._edit_around(wanted, source)
        return outcomes

    def _realign(self, wanted: WantedFile) -> list[Outcome]:
        """The repair then reads the new text, and leaves alone any blocks that are misplaced."""
        edited, targets = self.edited, wanted.targets
        lines = [x.line for x in targets if x.line] if all(x.line for x in targets) else None
        try:
            if b"Obligation" not in edited.text(wanted.path, wanted.shown):
                return []
            realigner = Realigner(edited, wanted.path, wanted.shown, self._settings, self._request)
            found = realigner.run(lines)
        except CoqError:
            return []
        self.misplaced[wanted] = found.misplaced
        self._edit_around(wanted, found.source)
        return found.outcomes

    def _edit_around(self, wanted: WantedFile, text: bytes) -> None:
        """Edit a file, and have its targets follow their lines."""
        if (old := self.edited.text(wanted.path, wanted.shown)) != text:
            self.edit(wanted, text)
            wanted.targets = [
                replace(x, line=x.line and moved_line(x.line, old, text)) for x in wanted.targets
            ]
