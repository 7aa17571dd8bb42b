"""Recording one file of a graph, here or on a worker of a cluster."""

import threading
from contextlib import closing
from pathlib import Path

from tactician_store.coq.channel import CoqDiedError
from tactician_store.coq.installation import Coq
from tactician_store.coq.recorder import record
from tactician_store.errors import CoqError
from tactician_store.index.signatures import sign
from tactician_store.ingest.incomplete import record_without
from tactician_store.ingest.trust import restore_lemmas
from tactician_store.project import compiling
from tactician_store.project.build import Build, check_unchanged
from tactician_store.project.node import SourceFile
from tactician_store.records import Recording
from tactician_store.runtime.cluster import worker_coq


def read_node(
    coq: Coq, build: Build, node: SourceFile, cancel: threading.Event, compiled: Path | None = None
) -> Recording:
    """Once the build has all that the file requires. Its .vo is written at `compiled`."""
    if node.unreadable:
        raise node.unreadable
    unit, trusted = build.unit(node, node.relative), not compiled and build.is_compiled(node)
    try:
        try:
            recording = record(coq, unit, cancel, trusted=trusted, compiled=compiled)
        except CoqError as error:
            # Coq may have been killed through no fault of the file, or need a proof's term.
            if not (isinstance(error, CoqDiedError) or (trusted and error.line)):
                raise
            recording = record(coq, unit, cancel, compiled=compiled)
    except CoqError as error:
        if node.layout is not None:
            raise
        recording = record_without(coq, unit, error, cancel)
    check_unchanged(node)
    restore_lemmas(recording, node.module)
    sign(recording)
    return recording


def read_remotely(nodes: list[SourceFile]) -> Recording:
    """The last of the nodes, which follows all that it requires. They are compiled here."""
    node, recordings = nodes[-1], []
    coq = worker_coq(node.coq_version)
    with Build(coq) as build:

        def read(node: SourceFile, cancel: threading.Event) -> None:
            recordings.append(read_node(coq, build, node, cancel))

        with closing(compiling.run(node.requires, build.provide, [node], read, 1)) as work:
            for done in work:
                if done.target and done.error:
                    raise done.error
    return recordings[0]
