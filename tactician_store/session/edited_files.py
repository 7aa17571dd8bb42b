"""The user's files as they would be with some of them changed. Nothing is written."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from tactician_store.coq.installation import Coq
from tactician_store.environment import tactic_seconds
from tactician_store.errors import CoqError
from tactician_store.project import OpenFile, dependents, open_file
from tactician_store.project.build import Compiler
from tactician_store.project.findings import Findings
from tactician_store.project.graph import Graph
from tactician_store.project.opening import keep_compiled
from tactician_store.project.sources import read_source
from tactician_store.script.layout import FileLayout, apply
from tactician_store.session.reach import Reach
from tactician_store.session.reading import Endless, Reader, Reading
from tactician_store.session.sources import shown_path
from tactician_store.session.warm_state import WarmState


@dataclass(frozen=True)
class EditedFiles:
    """The user's files with pending edits. Each method that edits gives a new value."""

    coq: Coq
    flags: tuple[str, ...]
    warm: WarmState
    texts: Mapping[Path, bytes] = field(default_factory=dict)  # by resolved path
    is_repair: bool = False  # then a change may have made a tactic run for ever
    findings: Findings | None = None  # if many files are to be opened
    _opened: dict[tuple[Path, str], OpenFile] = field(default_factory=dict, init=False, repr=False)

    def text(self, path: Path, shown: str) -> bytes:
        return self.texts.get(path.resolve()) or read_source(path, shown)

    def with_text(self, path: Path, source: bytes) -> Self:
        return replace(self, texts={**self.texts, path.resolve(): source})

    def with_reading(self, path: Path, reading: Reading) -> Self:
        """These files, with each broken proof of a reading admitted so that its file compiles."""
        style = FileLayout(reading.source, ())
        lemmas = [reading.lemmas[at] for at in reading.broken]
        outer = [x for x in lemmas if not any(o.body <= x.statement < o.last.stop for o in lemmas)]
        edits = [style.admitted(lemma, reading.variables[lemma.statement]) for lemma in outer]
        return self.with_text(path, apply(reading.source, edits))

    def open(self, path: Path, shown: str) -> OpenFile:
        if self.texts or self.findings:
            if (key := (path, shown)) not in self._opened:
                given = self.flags, self.texts, self.findings
                self._opened[key] = open_file(self.coq, path, shown, *given)
            file = self._opened[key]
        else:
            file = self.warm.load_paths.file(self.coq, path, shown, self.flags)
        patience = tactic_seconds() if self.is_repair else None
        return replace(file, unit=replace(file.unit, patience=patience))

    def reader(
        self, file: OpenFile, source: bytes | None = None, endless: Endless | None = None
    ) -> Reader:
        stored = self.warm.stored_proofs(file.module, file.version)
        return Reader(self.coq, file, self.warm.readings, stored, source, endless)

    def keep_compiled(self, path: Path, compiler: Compiler) -> None:
        keep_compiled(Graph(self.coq, self.flags, self.texts, self.findings), path, compiler)

    def dependents(self, path: Path) -> list[Path]:
        return dependents(self.coq, path, self.flags, self.findings)

    def users(self, path: Path, reaches: Sequence[Reach]) -> list[Path]:
        """The files of a file's project that may rest on some of its lemmas, in build order."""
        found = []
        for other in self.dependents(path) if reaches else ():
            try:
                source = self.text(other, str(other))
            except CoqError:
                continue
            # Every reach must be taken through every file.
            if [reach for reach in reaches if reach.follow(other, source)]:
                found.append(other)
        return found

    def read_each(self, paths: Sequence[Path]) -> Iterator[tuple[Path, Reading]]:
        """Files in build order. A later one sees an earlier with its broken proofs admitted."""
        edited = self
        for path in paths:
            file = edited.open(path, shown_path(path))
            if drafted := edited._past(file, path):
                edited, file = drafted, drafted.open(path, shown_path(path))
            with edited.reader(file) as reader:
                reading = reader.read()
            yield path, reading
            if reading.broken:
                edited = edited.with_reading(path, reading)

    def _past(self, file: OpenFile, path: Path) -> Self | None:
        """These files, with the broken proofs admitted that keep a file from being read."""
        if not file.problems:
            return None
        edited = self
        for other in file.sources:  # in build order
            if other.suffix == ".v" and other not in self.texts and other != path.resolve():
                with edited.reader(edited.open(other, shown_path(other))) as reader:
                    if (reading := reader.read()).broken:
                        edited = edited.with_reading(other, reading)
        return None if edited is self else edited
