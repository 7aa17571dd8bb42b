"""The store as the other stages see it. Each method is one transaction."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Self

from tactician_store.definitions import Definitions
from tactician_store.exports import Exports
from tactician_store.records import FileVersion, LeftOut, Recording, StoredText
from tactician_store.results import (
    Outcome,
    PredictionScore,
    ProjectStatus,
    Run,
    Snapshot,
    StoredStep,
)
from tactician_store.store import (
    browsing,
    definitions,
    found,
    history,
    misread,
    models,
    overgrants,
    precedents,
    reading,
    roles,
    runs,
    snapshots,
    texts,
    trees,
    verdicts,
    writing,
)
from tactician_store.store.found import FoundKey, FoundProof
from tactician_store.store.migrate import migrate
from tactician_store.store.models import StoredModel
from tactician_store.store.precedents import Precedent
from tactician_store.store.reading import ProofSummary
from tactician_store.store.schema import REVISION
from tactician_store.store.server import URL_VARIABLE, Server
from tactician_store.store.snapshots import StoredFile
from tactician_store.store.verdicts import StoredVerdict, VerdictKey


class Database:
    """An open store. Threads may share one; another process opens `Database(url)` for itself."""

    revision = REVISION

    def __init__(self, url: str | None = None, *, upgrade: bool = False) -> None:
        """Open `url`, else TACTICIAN_STORE_URL, else the embedded server, which is upgraded."""
        self.url = url or os.environ.get(URL_VARIABLE) or None
        self._server = Server(self.url)
        try:
            with self._server.writing() as connection:
                migrate(connection, upgrade=upgrade or self.url is None)
                if upgrade:
                    overgrants.take_back(connection)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. The embedded server stays up."""
        self._server.close()

    def address(self) -> str:
        """A URL that leads to this very store, or to none."""
        return self.url or self._server.embedded_url()

    def adding(self) -> AbstractContextManager[object]:
        """Within this, `collect` deletes nothing, so versions last until a snapshot holds them."""
        return self._server.holding()

    def stored_versions(self, ids: Iterable[str]) -> set[str]:
        """Those of the file versions that the store holds."""
        with self._server.reading() as connection:
            return reading.stored_versions(connection, list(ids))

    def add_version(
        self, version: FileVersion, recording: Recording, *, is_imported: bool = False
    ) -> None:
        """Store a file version whole. If it is there already, it is replaced only if outdated.

        A recording that `is_imported` may be an earlier release's.
        """
        with self._server.writing() as connection:
            writing.add_version(connection, version, recording, is_imported)

    def misread_versions(self) -> frozenset[str]:
        """The file versions in which an earlier release may have stored some steps wrongly."""
        with self._server.reading() as connection:
            return misread.misread_versions(connection)

    def versions_without_trees(self) -> frozenset[str]:
        """The file versions whose terms an earlier release stored as text and features alone."""
        with self._server.reading() as connection:
            return trees.versions_without_trees(connection)

    def complete_versions(self, ids: Iterable[str]) -> set[str]:
        """Those of the file versions that the store holds, and that are not outdated."""
        with self._server.reading() as connection:
            return texts.complete_versions(connection, list(ids))

    def versions_with_texts(self, module: str, version: str) -> list[str]:
        """A module's newest few, and last this version if it is stored."""
        with self._server.reading() as connection:
            return texts.versions_with_texts(connection, module, version)

    def stored_texts(self, version: str, only: int | None = None) -> list[StoredText]:
        """Of all its proofs, or of the one at a position."""
        with self._server.reading() as connection:
            return texts.stored_texts(connection, version, only)

    def definitions(self, version: str) -> Definitions | None:
        """What a version defines. None if it is not stored, or was stored without that."""
        with self._server.reading() as connection:
            return definitions.of_version(connection, version)

    def exports(self, version: str) -> Exports | None:
        """What a version exports. None if it is not stored, or was stored without that."""
        with self._server.reading() as connection:
            return definitions.exports_of(connection, version)

    def statements(self, proofs: Iterable[tuple[str, int]]) -> dict[tuple[str, int], str]:
        """Of proofs, each given by version and position. One with no text has its first goal."""
        with self._server.reading() as connection:
            return texts.statements(connection, list(proofs))

    def left_out(self, version: str) -> list[LeftOut]:
        """The proofs of a version that gave no steps."""
        with self._server.reading() as connection:
            return browsing.left_out(connection, version)

    def add_snapshot(
        self, project: str, files: Mapping[str, str], commit: str | None, *, extend: bool = False
    ) -> int:
        """Make stored versions, given by path, the newest snapshot, unless they are already.

        With `extend`, it also has the other files of the one before.
        """
        with self._server.writing() as connection:
            return snapshots.add_snapshot(connection, project, files, commit, extend)

    def status(self) -> list[ProjectStatus]:
        """Each project's newest snapshot, by name."""
        with self._server.reading() as connection:
            return snapshots.status(connection)

    def snapshot_counts(self, snapshot: int) -> tuple[int, int, dict[str, int]]:
        """Proofs, steps, and proofs left out by reason."""
        with self._server.reading() as connection:
            return snapshots.snapshot_counts(connection, snapshot)

    def snapshot_files(self, snapshot: int) -> list[StoredFile]:
        """A snapshot's files, by path."""
        with self._server.reading() as connection:
            history.check_snapshots(connection, [snapshot])
            return snapshots.snapshot_files(connection, snapshot)

    def chosen_files(
        self, projects: Sequence[str] = (), numbers: Sequence[int] = ()
    ) -> list[StoredFile]:
        """The files of every project's newest snapshot, by project and path.

        `projects` limits the projects, and each of `numbers` stands in for its project's newest.
        """
        with self._server.reading() as connection:
            return snapshots.chosen_files(connection, projects, numbers)

    def last_file(self, module: str, project: str) -> StoredFile | None:
        """A module in the newest snapshot that has it: of a project, or else of any other."""
        with self._server.reading() as connection:
            return snapshots.last_file(connection, module, project)

    def check_projects(self, projects: Sequence[str]) -> None:
        if projects:
            with self._server.reading() as connection:
                history.project_numbers(connection, projects)

    def versions_in(self, projects: Sequence[str]) -> set[str]:
        """The file versions in any snapshot of these projects."""
        with self._server.reading() as connection:
            return snapshots.versions_in(connection, projects)

    def snapshot_numbers(self) -> tuple[int, ...]:
        with self._server.reading() as connection:
            return history.snapshot_numbers(connection)

    def stamp(self) -> object:
        """While this stays the same, so do the snapshots, the stored steps and the model."""
        with self._server.reading() as connection:
            return history.stamp(connection)

    def snapshots(self, project: str | None) -> list[Snapshot]:
        with self._server.reading() as connection:
            return history.snapshots(connection, project)

    def remove_project(self, name: str) -> list[int]:
        with self._server.writing() as connection:
            return history.remove_project(connection, name)

    def remove_snapshot(self, number: int) -> None:
        with self._server.writing() as connection:
            history.remove_snapshot(connection, number)

    def collect(self) -> tuple[list[str], int] | None:
        """Delete what nothing refers to. Gives the versions and steps, or None if anyone writes."""
        with self._server.writing() as connection:
            return history.collect(connection)

    def set_role(self, name: str, password: str, *, writer: bool, plain: bool = False) -> None:
        roles.set_role(self._server, name, password, writer=writer, plain=plain)

    def file_versions(self, ids: Iterable[str]) -> dict[str, FileVersion]:
        with self._server.reading() as connection:
            return browsing.file_versions(connection, list(ids))

    def lemma_digests(self, version: str) -> list[tuple[str, str]]:
        """Each lemma's name, and something that changes with its statement or its tactics."""
        with self._server.reading() as connection:
            return browsing.lemma_digests(connection, version)

    def proof_steps(self, version: str, proof: int) -> list[StoredStep]:
        """Of the proof at a position in a version."""
        with self._server.reading() as connection:
            return browsing.proof_steps(connection, version, proof)

    def last_proof(self, module: str, path: str, name: str) -> tuple[str, int] | None:
        """The version and position of a lemma's most lately recorded proof."""
        with self._server.reading() as connection:
            return browsing.last_proof(connection, module, path, name)

    def precedents(self, name: str, state: int, projects: Sequence[str] = ()) -> list[Precedent]:
        """Proofs in any snapshot that start from a state, then those of a name, newest first."""
        with self._server.reading() as connection:
            return precedents.precedents(connection, name, state, projects)

    def modules_under(self, version: str) -> dict[str, str]:
        """A version and the stored ones that it requires, even indirectly, by module."""
        with self._server.reading() as connection:
            return precedents.modules_under(connection, version)

    def past_meanings(self, written: str) -> list[str]:
        """The full names that a name has stood for in stored tactics, commonest first."""
        with self._server.reading() as connection:
            return precedents.past_meanings(connection, written)

    def locate(self, ids: Iterable[str]) -> dict[str, StoredFile]:
        """Each stored version in the newest snapshot that holds it.

        One that is in no snapshot has project "", snapshot 0 and a path made from its module.
        """
        with self._server.reading() as connection:
            return snapshots.locate(connection, list(ids))

    def requirements(self, ids: Iterable[str]) -> dict[str, tuple[str, ...]]:
        """The direct requirements of these versions and all that they reach; () if not stored."""
        with self._server.reading() as connection:
            return reading.requirements(connection, list(ids))

    def recording(self, version: str) -> Recording:
        """A version's proofs, with everything that their steps refer to."""
        with self._server.reading() as connection:
            return reading.recording(connection, version)

    def proofs(self, ids: Iterable[str]) -> dict[str, list[ProofSummary]]:
        """The proofs of each stored version, in file order."""
        with self._server.reading() as connection:
            return reading.proofs(connection, list(ids))

    def describe_states(self, ids: Iterable[int]) -> dict[int, tuple[str, tuple[str, ...]]]:
        """Each stored state's goal and its "name : type" lines."""
        with self._server.reading() as connection:
            return reading.describe_states(connection, set(map(int, ids)))

    def found_proofs(self, key: FoundKey) -> list[FoundProof]:
        """A few that searches have found for a goal, the likeliest to hold first."""
        with self._server.reading() as connection:
            return list(found.proofs(connection, key))

    def keep_found(self, key: FoundKey, proof: FoundProof, project: str) -> None:
        """Raises `TacticianStoreError` for a role that may only read."""
        with self._server.writing() as connection:
            found.keep(connection, key, proof, project)

    def keep_verdict(self, key: VerdictKey, verdict: StoredVerdict, project: str) -> None:
        """Raises `TacticianStoreError` for a role that may only read."""
        with self._server.writing() as connection:
            verdicts.keep(connection, key, verdict, project)

    def verdicts(self, modules: Sequence[str]) -> dict[VerdictKey, StoredVerdict]:
        with self._server.reading() as connection:
            return dict(verdicts.of_modules(connection, modules))

    def admitted(self, snapshot: int) -> list[tuple[str, str, int]]:
        """The file version, name and line of each admitted lemma, in order."""
        with self._server.reading() as connection:
            return verdicts.admitted(connection, snapshot)

    def model(self) -> StoredModel | None:
        with self._server.reading() as connection:
            return models.model(connection)

    def set_model(self, content: bytes, modules: Sequence[str]) -> None:
        """In place of any other. It was trained on these modules."""
        with self._server.writing() as connection:
            models.set_model(connection, content, modules)

    def remove_model(self) -> bool:
        with self._server.writing() as connection:
            return models.remove_model(connection)

    def check_may_store_models(self) -> None:
        with self._server.writing() as connection:
            models.check_writable(connection)

    def start_run(
        self,
        name: str,
        kind: str,
        configuration: Mapping[str, Any],
        versions: Mapping[str, str],
        snapshots: Mapping[str, int],
        planned: int,
    ) -> Run:
        """Add a run, or return unchanged the one that has this name, with its results."""
        with self._server.writing() as connection:
            return runs.start_run(
                connection, name, kind, configuration, versions, snapshots, planned
            )

    def add_outcome(self, run_id: int, outcome: Outcome) -> None:
        """Store a lemma's outcome. The first for a file, line and name stays."""
        with self._server.writing() as connection:
            runs.add_outcome(connection, run_id, outcome)

    def add_score(self, run_id: int, score: PredictionScore) -> None:
        """Store a score. The first for a predictor and intra-lemma setting stays."""
        with self._server.writing() as connection:
            runs.add_score(connection, run_id, score)

    def runs(self) -> list[Run]:
        """Every run, oldest first, with its results in the order of their arrival."""
        with self._server.reading() as connection:
            return runs.runs(connection)

    def remove_run(self, name: str) -> bool:
        """Delete a run and its results. False if there is none of this name."""
        with self._server.writing() as connection:
            return runs.remove_run(connection, name)
