"""The store as the other stages see it. Each method is one transaction."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Self

from tactician_store.records import FileVersion, Recording
from tactician_store.results import Outcome, PredictionScore, ProjectStatus, Run
from tactician_store.store import reading, runs, snapshots, writing
from tactician_store.store.migrate import migrate
from tactician_store.store.reading import ProofSummary
from tactician_store.store.server import URL_VARIABLE, Server
from tactician_store.store.snapshots import StoredFile


class Database:
    """An open store. Threads may share one; another process opens `Database(url)` for itself."""

    def __init__(self, url: str | None = None) -> None:
        """Open `url`, else TACTICIAN_STORE_URL, else the embedded server, and migrate it."""
        self.url = url or os.environ.get(URL_VARIABLE) or None
        self._server = Server(self.url)
        try:
            with self._server.writing() as connection:
                migrate(connection)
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

    def stored_versions(self, ids: Iterable[str]) -> set[str]:
        """Those of the file versions that the store holds."""
        with self._server.reading() as connection:
            return reading.stored_versions(connection, list(ids))

    def add_version(self, version: FileVersion, recording: Recording) -> None:
        """Store a file version whole, unless it is there already."""
        with self._server.writing() as connection:
            writing.add_version(connection, version, recording)

    def add_snapshot(self, project: str, files: Mapping[str, str], commit: str | None) -> int:
        """Make stored versions, given by path, the newest snapshot, unless they are already."""
        with self._server.writing() as connection:
            return snapshots.add_snapshot(connection, project, files, commit)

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
            return snapshots.snapshot_files(connection, snapshot)

    def newest_files(self) -> list[StoredFile]:
        """The files of every project's newest snapshot, by project and path."""
        with self._server.reading() as connection:
            return snapshots.newest_files(connection)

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
