"""Recording the files that the store lacks, and publishing a snapshot."""

import threading
from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.installation import Coq
from tactician_store.errors import CoqError
from tactician_store.ingest.causes import failures
from tactician_store.ingest.reading import read_node, read_remotely
from tactician_store.project import compiling
from tactician_store.project.build import Build
from tactician_store.project.node import SourceFile, closure
from tactician_store.reporting import Progress, no_progress
from tactician_store.results import IngestReport
from tactician_store.runtime.cluster import Cluster
from tactician_store.runtime.schedule import job_count
from tactician_store.store import Database


@dataclass(frozen=True)
class IngestSettings:
    """The user's choices for one ingest."""

    name: str | None = None
    jobs: int | None = None
    flags: Sequence[str] = ()
    with_deps: bool = False
    scheduler: str | None = None
    progress: Progress | None = None  # project, files done, files in all


class Ingest:
    """One run of ingest."""

    def __init__(self, database: Database, coq: Coq, how: IngestSettings) -> None:
        self._database, self._coq, self._how = database, coq, how
        self._jobs = job_count(how.jobs)
        self._progress = how.progress or no_progress

    def snapshot(
        self, project: str, files: Mapping[str, SourceFile], commit: str | None, *, extend: bool
    ) -> IngestReport:
        """Ingest files. With `extend`, the other files of the newest snapshot stay in the next."""
        everything = closure(files.values())
        for node in everything:
            if node.cycle:
                raise node.cycle
        own = set(files.values())
        libraries: dict[str, dict[str, SourceFile]] = {}
        for node in everything:
            if node not in own and node.has_source:
                libraries.setdefault(node.project, {})[node.relative] = node
        dependencies = []
        with self._database.adding():
            if self._how.with_deps:
                # Required files of this same project belong in its one new snapshot.
                files = {**libraries.pop(project, {}), **files}
                dependencies = [
                    self._publish(name, some, None, extend=True) for name, some in libraries.items()
                ]
            report = self._publish(project, files, commit, extend=extend)
        needed = [node for library in libraries.values() for node in library.values()]
        missing = sorted({node.project for node in self._not_stored(needed)})
        return replace(report, missing_libraries=tuple(missing), dependencies=tuple(dependencies))

    def _not_stored(self, nodes: Collection[SourceFile]) -> list[SourceFile]:
        stored = self._database.stored_versions([node.version.id for node in nodes])
        return [node for node in nodes if node.version.id not in stored]

    def _publish(
        self, project: str, files: Mapping[str, SourceFile], commit: str | None, *, extend: bool
    ) -> IngestReport:
        # What an earlier release recorded wrongly, or only in part, is read again.
        complete = self._database.complete_versions([node.version.id for node in files.values()])
        new = [node for node in files.values() if node.version.id not in complete]
        unstored = set(self._not_stored(new))
        errors = self._record(project, new, len(files))
        errors = {node: error for node, error in errors.items() if node in unstored}
        versions = {path: node.version.id for path, node in files.items() if node not in errors}
        snapshot, proofs, steps = None, 0, 0
        left_out: dict[str, int] = {}
        if versions:
            snapshot = self._database.add_snapshot(project, versions, commit, extend=extend)
            proofs, steps, left_out = self._database.snapshot_counts(snapshot)
        recorded, reused = len(new) - len(errors), len(files) - len(new)
        failed = failures(self._coq, errors)
        return IngestReport(
            project, snapshot, recorded, reused, proofs, steps, left_out, failed, ()
        )

    def _record(
        self, project: str, nodes: list[SourceFile], total: int
    ) -> dict[SourceFile, CoqError]:
        """A file that others require, and that must be compiled, is recorded by the same Coq."""
        errors: dict[SourceFile, CoqError] = {}
        wanted, stored, ended = set(nodes), set[SourceFile](), set[SourceFile]()
        self._progress(project, total - len(nodes), total)
        if not nodes:
            return errors
        with ExitStack() as stack:
            build, address = stack.enter_context(Build(self._coq)), self._how.scheduler
            cluster = stack.enter_context(closing(Cluster(address))) if address else None

            def store(
                node: SourceFile, cancel: threading.Event, compiled: Path | None = None
            ) -> None:
                if node in stored:
                    return
                if cluster is None:
                    recording = read_node(self._coq, build, node, cancel, compiled)
                else:
                    recording = cluster.call(read_remotely, closure([node]), cancel=cancel)
                self._database.add_version(node.version, recording)
                stored.add(node)

            def compile_too(node: SourceFile, cancel: threading.Event, compiled: Path) -> None:
                try:
                    store(node, cancel, compiled)
                except CoqError as error:
                    # Any other error is our plugin's, and coqc may still manage.
                    if error.line or isinstance(error, CoqLostError):
                        raise

            def provide(node: SourceFile, cancel: threading.Event) -> None:
                if cluster is None:  # or else each worker compiles what it needs
                    compiler = partial(compile_too, node, cancel) if node in wanted else None
                    build.provide(node, cancel, compiler)

            required = [other for node in nodes for other in node.requires]
            jobs = cluster.slots if cluster else self._jobs
            with closing(compiling.run(required, provide, nodes, store, jobs)) as work:
                for done in work:
                    if done.target and done.error and done.node not in stored:
                        errors[done.node] = done.error
                    if (done.target or done.node in stored) and done.node not in ended:
                        ended.add(done.node)
                        self._progress(project, total - len(nodes) + len(ended), total)
        return errors
