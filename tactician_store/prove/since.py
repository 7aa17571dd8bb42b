"""Finding out what has changed since a file was last stored."""

import threading
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from tactician_store.changes.comparing import Changes, Placed, compared
from tactician_store.changes.lessons import lessons_of, newest_first
from tactician_store.changes.rules import Rule
from tactician_store.coq.prefixes import neutral
from tactician_store.definitions import Definitions
from tactician_store.errors import CoqError
from tactician_store.project import OpenFile
from tactician_store.project.opening import Required
from tactician_store.project.sources import read_source, source_hash
from tactician_store.replay.declarations import listing_of
from tactician_store.replay.tokens import tokens
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.reading import Reading
from tactician_store.session.sources import shown_path
from tactician_store.store import Database
from tactician_store.syntax.tree import decoded


class Since:
    """Compares files with the store, once for a whole command. Threads may share it."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock = database, threading.Lock()
        self._present: dict[str, Definitions] = {}  # by module, of the files that were read whole
        self._stored: dict[str, Definitions | None] = {}  # by version
        self._libraries: dict[tuple[str, str], Changes] = {}  # by the two versions
        self._lessons: dict[int, tuple[Rule, ...]] = {}  # by snapshot

    def note(self, file: OpenFile, reading: Reading) -> None:
        if reading.fatal is None:
            self._present[file.module] = reading.definitions

    def changes(self, edited: EditedFiles, file: OpenFile, reading: Reading) -> Changes:
        """Against what the file's last stored version saw, though more was stored since."""
        if (base := self._last_version(file.module, file.project)) is None:
            return Changes()
        seen = {neutral(m): x for m, x in self._database.modules_under(base).items()}
        old, new, others = dict[str, Definitions](), dict[str, Definitions](), list[Changes]()
        if (own := self._definitions(base)) is not None:
            old[file.module], new[file.module] = own, reading.definitions
        for each, was in self._changed(file, seen):
            if each.path is None and was:
                others.append(self._of_library(each, was))
            elif each.path and (before := self._definitions(was) if was else ()) is not None:
                with suppress(CoqError):  # the file's own reading reports that
                    new[each.module], old[each.module] = self._now(edited, each, each.path), before
        words = {word.rpartition(".")[2] for word in tokens(decoded(reading.source))}
        unfinished = file.module if reading.fatal and file.module in old else None
        return _joined(
            [compared(old, new, unfinished), *(mentioning(each, words) for each in others)]
        )

    def former_names(self, file: OpenFile, written: str) -> list[str] | None:
        """What a module defined, if a file's last snapshot has one that a `Require` may name so."""
        stored = self._database.last_file(file.module, file.project)
        for each in self._database.snapshot_files(stored.snapshot) if stored else ():
            if f".{each.module}".endswith(f".{written}"):
                return [own.name for own in self._definitions(each.version) or () if own.text]
        return None

    def users_lessons(self, path: Path, file: OpenFile) -> tuple[Rule, ...]:
        """From the proofs that the user has edited since the file's snapshot, in any file of it."""
        if (stored := self._database.last_file(file.module, file.project)) is None:
            return ()
        with self._lock:
            if stored.snapshot not in self._lessons:
                root = path.absolute().parents[len(Path(stored.path).parts) - 1 :][:1]
                found = (x for folder in root for x in self._edits(folder, stored.snapshot))
                self._lessons[stored.snapshot] = newest_first(found)
            return self._lessons[stored.snapshot]

    def _edits(self, root: Path, snapshot: int) -> Iterator[Rule]:
        files = self._database.snapshot_files(snapshot)
        versions = self._database.file_versions(each.version for each in files)
        for each in files:
            try:
                source = read_source(root / each.path, each.path)
            except CoqError:
                continue
            if source_hash(source) != versions[each.version].source_hash:
                lemmas = listing_of(source).by_name
                for stored in self._database.stored_texts(each.version):
                    for lemma in lemmas.get(stored.name.rpartition(".")[2], [])[:1]:
                        yield from lessons_of(stored.text.source, lemma.proof)

    def _changed(
        self, file: OpenFile, seen: dict[str, str]
    ) -> Iterator[tuple[Required, str | None]]:
        """The required files whose own text is another, each with its old version if it had one."""
        olds = {x: seen.get(neutral(x.module)) for x in file.required_files}
        for each in (x for x, was in olds.items() if x.path and not was):
            olds[each] = self._last_version(each.module, file.project)
        differing = {each: was for each, was in olds.items() if was != each.version}
        versions = self._database.file_versions(filter(None, differing.values()))
        for each, was in differing.items():
            if was is None or versions[was].source_hash != each.source_hash:
                yield each, was

    def _last_version(self, module: str, project: str) -> str | None:
        stored = self._database.last_file(module, project)
        return stored.version if stored else None

    def _definitions(self, version: str) -> Definitions | None:
        if version not in self._stored:
            self._stored[version] = self._database.definitions(version)
        return self._stored[version]

    def _now(self, edited: EditedFiles, required: Required, path: Path) -> Definitions:
        if (stored := self._definitions(required.version)) is not None:
            return stored
        if required.module not in self._present:
            with edited.reader(edited.open(path, shown_path(path))) as reader:
                if fatal := (reading := reader.read()).fatal:
                    raise fatal.error
            self._present[required.module] = reading.definitions
        return self._present[required.module]

    def _of_library(self, required: Required, was: str) -> Changes:
        """An installed file is compared only if the store has both versions."""
        if (key := (was, required.version)) not in self._libraries:
            new = self._definitions(required.version)
            old = None if new is None else self._definitions(was)
            self._libraries[key] = (
                Changes()
                if old is None or new is None
                else compared({required.module: old}, {required.module: new})
            )
        return self._libraries[key]


def mentioning(changes: Changes, words: Collection[str]) -> Changes:
    def is_wanted(placed: Placed) -> bool:
        own = placed.definition
        return (own.owner or own.name).rpartition(".")[2] in words

    return Changes(
        tuple(x for x in changes.pairs if is_wanted(x.old)),
        tuple(filter(is_wanted, changes.added)),
        tuple(filter(is_wanted, changes.removed)),
    )


def _joined(some: Collection[Changes]) -> Changes:
    return Changes(
        tuple(x for each in some for x in each.pairs),
        tuple(x for each in some for x in each.added),
        tuple(x for each in some for x in each.removed),
    )
