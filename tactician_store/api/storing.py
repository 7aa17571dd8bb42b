"""What changes a store."""

import time
from collections.abc import Sequence
from pathlib import Path

from tactician_store import ingest
from tactician_store.api.base import Base
from tactician_store.coq.installation import find_coq
from tactician_store.index.catalog import Catalog
from tactician_store.index.scope import update_index
from tactician_store.predict.registry import predictor_named
from tactician_store.reporting import LOGGER, Progress
from tactician_store.results import Collected, IngestReport
from tactician_store.runtime.pruning import prune
from tactician_store.settings import DEFAULT_PREDICTOR


class Storing(Base):
    def ingest(
        self,
        path: str | Path,
        *,
        name: str | None = None,
        with_deps: bool = False,
        flags: Sequence[str] = (),
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> IngestReport:
        """Record a project's folder or one file."""
        how = ingest.IngestSettings(name, jobs, flags, with_deps, scheduler, progress)
        return self._indexed(ingest.ingest_path(self._database, find_coq(), Path(path), how))

    def ingest_library(
        self,
        prefix: str,
        *,
        name: str | None = None,
        with_deps: bool = False,
        flags: Sequence[str] = (),
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> IngestReport:
        """Record the installed library that has a logical prefix."""
        how = ingest.IngestSettings(name, jobs, flags, with_deps, scheduler, progress)
        return self._indexed(ingest.ingest_library(self._database, find_coq(), prefix, how))

    def import_project(self, path: str | Path, *, name: str | None = None) -> IngestReport:
        """Add an exported snapshot. Coq does not run."""
        from tactician_store.versions.archive import import_snapshot  # slow to import

        return self._indexed(import_snapshot(self._database, Path(path), name))

    def remove_project(self, project: str) -> list[int]:
        """Remove a project's snapshots, and give their numbers. `collect` frees the space."""
        return self._database.remove_project(project)

    def remove_snapshot(self, snapshot: int) -> None:
        """If it was its project's newest, the one before takes its place."""
        self._database.remove_snapshot(snapshot)

    def collect(self) -> Collected:
        """Delete what no snapshot holds or requires. This waits until no ingest is running."""
        if (gone := self._database.collect()) is None:
            LOGGER.warning("Waiting for running ingests to end.")
        while gone is None:
            time.sleep(0.5)
            gone = self._database.collect()
        Catalog(self._database).forget(gone[0])
        prune()
        return Collected(len(gone[0]), gone[1])

    def set_role(
        self, name: str, password: str, *, writer: bool = False, plain_password: bool = False
    ) -> None:
        """Make or change a role that may read the store, or also write in it.

        With `plain_password`, the server is sent the password itself, and no hash is tried first.
        """
        self._database.set_role(name, password, writer=writer, plain=plain_password)

    def _indexed(self, report: IngestReport) -> IngestReport:
        update_index(self._database, predictor_named(DEFAULT_PREDICTOR).prepare)
        prune()
        return report
