"""What a store holds. Where `snapshot` is left out, it is the project's newest."""

from collections.abc import Sequence
from pathlib import Path

from tactician_store.api.base import Base
from tactician_store.candidates.wording import last_name
from tactician_store.errors import TacticianStoreError
from tactician_store.find.finder import Query, checked
from tactician_store.find.working_copy import WorkingCopy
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
        self,
        project: str,
        file: str,
        line: int,
        *,
        snapshot: int | None = None,
        name: str | None = None,
    ) -> StoredProof:
        """The last recorded proof that starts on or before a line, and has `name` if given."""
        stored = self._file(project, file, snapshot)
        before = [each for each in enumerate(self._lemmas(stored)) if each[1].line <= line]
        before = [x for x in before if name is None or last_name(x[1].lemma) == last_name(name)]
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
        near: Sequence[str | Path] = (),
    ) -> list[FoundLemma]:
        """Lemmas and other globals, best first, whose name or statement has the words of `text`.

        Their statements mention each of `about` and have a part like `pattern`, and their tactics
        name each of `uses`. The first `offset` are left out. The projects around the files or
        folders in `near` count as they stand, and what the store lacks of them comes first.
        """
        query = checked(Query(text, about, uses, pattern, projects), k, offset)
        own = WorkingCopy(self._database, near)
        first = own.find(query)
        found, among = first[offset : offset + k], self._among(own, projects)
        if len(found) < k and among is not None:
            query = query._replace(projects=among, without=own.outdated)
            found += self._finder.find(query, k - len(found), max(0, offset - len(first)))
        return found

    def show(
        self,
        name: str,
        *,
        projects: Sequence[str] = (),
        offset: int = 0,
        near: Sequence[str | Path] = (),
    ) -> list[ShownLemma]:
        """The lemmas of a short or qualified name, with their proofs. There is at least one.

        `used_by` leaves out the first `offset`. `near` is as for `find`.
        """
        own = WorkingCopy(self._database, near)
        if found := own.show(name, projects, offset):
            return found
        if (among := self._among(own, projects)) is None:
            raise TacticianStoreError(
                f"the open project has nothing called {name}, and the store has no other. Ingest "
                "the libraries that it uses, with `tactician-store ingest . --with-deps`."
            )
        stored = self._finder.show(name, among, offset, own.outdated)
        return [own.with_new_users(each, offset) for each in stored]

    def _among(self, own: WorkingCopy, projects: Sequence[str]) -> Sequence[str] | None:
        """The projects to ask the store for. None if only an open one that it lacks is left."""
        if not own.projects:
            self._check_filled()
            return projects
        if not projects:
            return () if self._database.snapshot_numbers() else None
        unstored = own.projects - {each.project for each in self.status()}
        return [name for name in projects if name not in unstored] or None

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
