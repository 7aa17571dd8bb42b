"""Starting a stored run, or taking up one that was interrupted."""

from collections.abc import Sequence
from itertools import count
from typing import Any

from tactician_store import __version__
from tactician_store.errors import TacticianStoreError
from tactician_store.records import RECORDER_VERSION, SCHEMES
from tactician_store.results import Run
from tactician_store.store import Database


def is_complete(run: Run) -> bool:
    return len(run.outcomes) + len(run.scores) >= run.planned


def open_run(
    database: Database,
    kind: str,
    configuration: dict[str, Any],
    planned: int,
    *,
    name: str | None,
    stem: str,
    coq_version: str | None = None,
) -> Run:
    """The run of this name. With no name: an unfinished one just like this, or else a new one."""
    versions = {
        "tactician-store": __version__,
        "recorder": str(RECORDER_VERSION),
        "features": " ".join(SCHEMES),
    } | ({"coq": coq_version} if coq_version else {})
    snapshots = {status.project: status.snapshot for status in database.status()}

    def is_same(run: Run) -> bool:
        return (run.kind, run.configuration, run.versions) == (kind, configuration, versions)

    if name is None:
        runs = database.runs()
        for run in reversed(runs):
            if is_same(run) and run.snapshots == snapshots and not is_complete(run):
                return run
        taken = {run.name for run in runs}
        name = next(free for n in count(1) if (free := f"{stem}-{n}") not in taken)
    elif not name.strip() or not name.isprintable():
        raise TacticianStoreError(f"{name!r} cannot name a run. Choose another --name.")
    run = database.start_run(name, kind, configuration, versions, snapshots, planned)
    if not is_same(run):
        raise TacticianStoreError(
            f"the run {name!r} has other settings, lemmas or versions. Choose another --name, "
            "or delete it with `tactician-store eval remove`."
        )
    return run


def runs_named(database: Database, names: Sequence[str]) -> list[Run]:
    """These runs, or with no names, all."""
    runs = {run.name: run for run in database.runs()}
    if not runs:
        raise TacticianStoreError(
            "the store has no runs. Make one with `tactician-store eval search`."
        )
    for name in names:
        if name not in runs:
            raise TacticianStoreError(
                f"there is no run {name!r}. `tactician-store eval list` shows them."
            )
    return [runs[name] for name in dict.fromkeys(names or runs)]
