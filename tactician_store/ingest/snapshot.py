"""Recording the files that the store lacks, and publishing a snapshot."""

import threading
from collections.abc import Callable, Collection, Mapping
from contextlib import closing
from dataclasses import replace

from tactician_store.coq.installation import Coq
from tactician_store.coq.plugin import build_plugin
from tactician_store.coq.recorder import record
from tactician_store.errors import CoqError
from tactician_store.index.signatures import sign
from tactician_store.project import schedule
from tactician_store.project.build import Build, check_unchanged
from tactician_store.project.graph import Node, closure
from tactician_store.results import Failure, IngestReport
from tactician_store.store import Database

Progress = Callable[[str, int, int], None]  # project, files done, files in all


class Ingest:
    """One run of ingest."""

    def __init__(
        self,
        database: Database,
        coq: Coq,
        jobs: int | None,
        progress: Progress | None,
        *,
        with_deps: bool,
    ) -> None:
        self._database = database
        self._coq = coq
        self._jobs = schedule.job_count(jobs)
        self._progress = progress or (lambda _project, _done, _total: None)
        self._with_deps = with_deps

    def snapshot(
        self, project: str, files: Mapping[str, Node], commit: str | None, *, extend: bool
    ) -> IngestReport:
        """Ingest files. With `extend`, the other files of the newest snapshot stay in the next."""
        everything = closure(files.values())
        for node in everything:
            if node.cycle:
                raise node.cycle
        own = set(files.values())
        libraries: dict[str, dict[str, Node]] = {}
        for node in everything:
            if node not in own and node.has_source:
                libraries.setdefault(node.project, {})[node.relative] = node
        dependencies = []
        if self._with_deps:
            # Required files of this same project belong in its one new snapshot.
            files = {**libraries.pop(project, {}), **files}
            dependencies = [
                self._publish(name, needed, None, extend=True) for name, needed in libraries.items()
            ]
        report = self._publish(project, files, commit, extend=extend)
        needed = [node for library in libraries.values() for node in library.values()]
        missing = sorted({node.project for node in self._not_stored(needed)})
        return replace(report, missing_libraries=tuple(missing), dependencies=tuple(dependencies))

    def _not_stored(self, nodes: Collection[Node]) -> list[Node]:
        stored = self._database.stored_versions([node.version.id for node in nodes])
        return [node for node in nodes if node.version.id not in stored]

    def _publish(
        self, project: str, files: Mapping[str, Node], commit: str | None, *, extend: bool
    ) -> IngestReport:
        new = self._not_stored(files.values())
        errors = self._record(project, new, len(files))
        versions = {path: node.version.id for path, node in files.items() if node not in errors}
        snapshot, proofs, steps = None, 0, 0
        left_out: dict[str, int] = {}
        if versions:
            if extend:
                newest = self._database.newest_files()
                versions = {f.path: f.version for f in newest if f.project == project} | versions
            snapshot = self._database.add_snapshot(project, versions, commit)
            proofs, steps, left_out = self._database.snapshot_counts(snapshot)
        failures = tuple(
            Failure(path, errors[node].line, errors[node].message)
            for path, node in sorted(files.items())
            if node in errors
        )
        recorded, reused = len(new) - len(errors), len(files) - len(new)
        return IngestReport(
            project, snapshot, recorded, reused, proofs, steps, left_out, failures, ()
        )

    def _record(self, project: str, nodes: list[Node], total: int) -> dict[Node, CoqError]:
        errors: dict[Node, CoqError] = {}
        finished = total - len(nodes)
        self._progress(project, finished, total)
        if not nodes:
            return errors
        build_plugin(self._coq)
        with Build(self._coq) as build:

            def store(node: Node, cancel: threading.Event) -> None:
                if node.unreadable:
                    raise node.unreadable
                recording = record(self._coq, build.unit(node, node.relative), cancel)
                check_unchanged(node)
                sign(recording)
                self._database.add_version(node.version, recording)

            required = [other for node in nodes for other in node.requires]
            with closing(schedule.run(required, build.provide, nodes, store, self._jobs)) as work:
                for done in work:
                    if done.target:
                        if done.error:
                            errors[done.node] = done.error
                        finished += 1
                        self._progress(project, finished, total)
        return errors
