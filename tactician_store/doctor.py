"""What is wrong with a set-up, and what to do about it."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from tactician_store.coq.installation import Coq, find_coq
from tactician_store.coq.plugin import build_plugin
from tactician_store.coq.session import Session
from tactician_store.errors import TacticianStoreError
from tactician_store.index.catalog import Catalog
from tactician_store.project import installed_path, open_scratch
from tactician_store.project.graph import Graph
from tactician_store.remote.database import RemoteDatabase, open_database
from tactician_store.results import Finding
from tactician_store.store import Database, describe

_INGEST = "Run `tactician-store ingest --library Coq`."


def diagnose(url: str | None = None) -> list[Finding]:
    """Findings on Coq, the plugin, the database and the index. A problem is no exception here."""
    findings, coq = [], None
    try:
        found = find_coq()
        findings.append(_of_coq(found))
        findings.append(_of_plugin(found))
        coq = found
    except (TacticianStoreError, OSError) as error:
        findings.append(Finding("plugin" if findings else "coq", "problem", str(error)))
    subject = "database"
    try:
        with open_database(url) as database:
            for finding in _of_store(database, coq):
                findings.append(finding)
                subject = "index"
    except (TacticianStoreError, OSError) as error:
        findings.append(Finding(subject, "problem", str(error)))
    return findings


def _of_coq(coq: Coq) -> Finding:
    found = f"{coq} in {coq.bin}, with its libraries in {coq.root}."
    if coq.caveat:
        return Finding("coq", "warning", f"{found} {coq.caveat}")
    return Finding("coq", "ok", found)


def _of_plugin(coq: Coq) -> Finding:
    folder = build_plugin(coq)
    with (
        TemporaryDirectory() as scratch,
        Session(coq, open_scratch(coq, Path(scratch), ()), "features") as session,
    ):
        session.pose("True", 60)
    return Finding("plugin", "ok", f"Built in {folder}, and {coq} loads it.")


def _of_store(database: Database, coq: Coq | None) -> Iterator[Finding]:
    files = database.chosen_files()
    steps, projects = sum(file.steps for file in files), {file.project for file in files}
    name = database.url if isinstance(database, RemoteDatabase) else describe(database.url)
    held = f"Using {name}. Projects: {len(projects)}; steps: {steps:,}."
    if not files:
        yield Finding("database", "warning", f"{held} {_INGEST}")
    elif coq is not None and (lack := _lack(database, coq)):
        yield Finding("database", "warning", f"{held} {lack}")
    else:
        yield Finding("database", "ok", held)
    if isinstance(database, RemoteDatabase):
        yield Finding("index", "ok", "The server has it.")
        return
    catalog = Catalog(database)
    if missing := catalog.uncovered([file.version for file in files]):
        yield Finding(
            "index",
            "warning",
            f"It lacks {len(missing):,} of {len(files):,} files, as they are new or it is damaged. "
            "The next suggest, prove or ingest adds them, and is slower for it.",
        )
    else:
        yield Finding("index", "ok", f"Up to date, in {catalog.folder}.")


def _lack(database: Database, coq: Coq) -> str | None:
    """What the store lacks of this Coq's own library."""
    if (logic := installed_path(coq, f"{coq.core_prefix}.Init.Logic")) is None:
        return f"{coq} was installed without its .v files. Import a teammate's export of them."
    [node] = Graph(coq).add_installed([logic])
    if database.stored_versions([node.version.id]):
        return None
    return f"It lacks the standard library of {coq}. {_INGEST}"
