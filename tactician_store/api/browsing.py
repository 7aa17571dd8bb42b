"""What a store holds. Where `snapshot` is left out, it is the project's newest."""

from collections.abc import Sequence
from pathlib import Path

from tactician_store.api.base import Base
from tactician_store.errors import TacticianStoreError
from tactician_store.find.finder import Query
from tactician_store.results import (
    FileSummary,
    FoundLemma,
    LemmaSummary,
    ProjectStatus,
    ShownLemma,
    Snapshot,
    SnapshotDiff,
    StoredProof,
)
from tactician_store.store import StoredFile
from tactician_store.versions.diff import diff


class Browsing(Base):
    def status(self) -> list[ProjectStatus]:
        """Each project's newest snapshot."""
        return self._database.status()

    def snapshots(self, project: str | None = None) -> list[Snapshot]:
        """Of one project or all, oldest first."""
        return self._database.snapshots(project)

    def diff(self, old: int, new: int) -> SnapshotDiff:
        """Between two snapshots, given by number."""
        return diff(self._database, old, new)

    def files(self, project: str, *, snapshot: int | None = None) -> list[FileSummary]:
        return [FileSummary(f.path, f.module, f.steps) for f in self._files(project, snapshot)]

    def lemmas(self, project: str, file: str, *, snapshot: int | None = None) -> list[LemmaSummary]:
        """A file's recorded proofs, in order."""
        return self._lemmas(self._file(project, file, snapshot))

    def proof(
        self, project: str, file: str, line: int, *, snapshot: int | None = None
    ) -> StoredProof:
        """The last recorded proof whose statement starts on or before a line."""
        stored = self._file(project, file, snapshot)
        before = [each for each in enumerate(self._lemmas(stored)) if each[1].line <= line]
        if not before:
            raise TacticianStoreError(
                f"{file}:{line}: no proof is stored here. Give a line of a recorded lemma."
            )
        position, lemma = before[-1]
        steps = tuple(self._database.proof_steps(stored.version, position))
        texts = self._database.stored_texts(stored.version, position)
        source = next((each.text.statement + each.text.source for each in texts), None)
        return StoredProof(project, stored.snapshot, file, lemma.line, lemma.lemma, steps, source)

    def find(
        self,
        text: str = "",
        *,
        about: Sequence[str] = (),
        uses: Sequence[str] = (),
        projects: Sequence[str] = (),
        k: int = 20,
        pattern: str = "",
        offset: int = 0,
    ) -> list[FoundLemma]:
        """Lemmas and other globals, best first, whose name or statement has the words of `text`.

        Their statements mention each of `about` and have a part like `pattern`, and their tactics
        name each of `uses`. The first `offset` are left out.
        """
        self._check_filled()
        return self._finder.find(Query(text, about, uses, pattern, projects), k, offset)

    def show(self, name: str, *, projects: Sequence[str] = (), offset: int = 0) -> list[ShownLemma]:
        """The lemmas of a short or qualified name, with their proofs. There is at least one.

        `used_by` leaves out the first `offset`.
        """
        self._check_filled()
        return self._finder.show(name, projects, offset)

    def export_project(
        self, project: str, path: str | Path, *, snapshot: int | None = None
    ) -> Snapshot:
        """Write a snapshot to one file, for `import_project`."""
        from tactician_store.versions.archive import export_snapshot  # slow to import

        number = self._files(project, snapshot)[0].snapshot
        (chosen,) = (each for each in self.snapshots(project) if each.snapshot == number)
        export_snapshot(self._database, chosen, Path(path))
        return chosen

    def _files(self, project: str, snapshot: int | None) -> list[StoredFile]:
        return self._database.chosen_files([project], [] if snapshot is None else [snapshot])

    def _file(self, project: str, file: str, snapshot: int | None) -> StoredFile:
        for stored in self._files(project, snapshot):
            if stored.path == file:
                return stored
        raise TacticianStoreError(f"{project} has no file {file}. Give its path in the project.")

    def _lemmas(self, file: StoredFile) -> list[LemmaSummary]:
        return [
            LemmaSummary(".".join(filter(None, (proof.path, proof.name))), proof.line, proof.steps)
            for proof in self._database.proofs([file.version]).get(file.version, [])
        ]
