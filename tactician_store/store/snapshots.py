"""Projects, their snapshots, and where file versions stand in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, text

from tactician_store.errors import TacticianStoreError
from tactician_store.results import ProjectStatus
from tactician_store.store.definitions import LACKS_DEFINITIONS
from tactician_store.store.escaping import escape, unescape
from tactician_store.store.history import check_snapshots, project_numbers
from tactician_store.store.locks import share_content
from tactician_store.store.trees import LACKS_TREES

_NEWEST = "SELECT max(id) FROM snapshot GROUP BY project"
_FILES = """
    SELECT project.name, snapshot.id, path, file_version.id, module, steps
    FROM snapshot_file
    JOIN snapshot ON snapshot.id = snapshot_file.snapshot
    JOIN project ON project.id = snapshot.project
    JOIN file_version ON number = version
"""


@dataclass(frozen=True, slots=True)
class StoredFile:
    """A file version at its place in a snapshot."""

    project: str
    snapshot: int
    path: str  # relative to the project
    version: str
    module: str
    steps: int


def add_snapshot(
    connection: Connection, project: str, files: Mapping[str, str], commit: str | None, extend: bool
) -> int:
    share_content(connection)
    owner = _lock_project(connection, project)
    newest = connection.execute(
        text("SELECT id, commit FROM snapshot WHERE project = :owner ORDER BY id DESC LIMIT 1"),
        {"owner": owner},
    ).first()
    if newest is not None:
        held = {file.path: file.version for file in snapshot_files(connection, newest.id)}
        files = {**held, **files} if extend else files
        if (held, newest.commit) == (dict(files), commit):
            return int(newest.id)
    snapshot: int = connection.execute(
        text("INSERT INTO snapshot (project, commit) VALUES (:owner, :commit) RETURNING id"),
        {"owner": owner, "commit": commit},
    ).scalar_one()
    added = connection.scalars(
        text("""
            INSERT INTO snapshot_file (snapshot, path, version)
            SELECT :snapshot, path, number
            FROM unnest(CAST(:paths AS text[]), CAST(:ids AS text[])) AS given (path, id)
            JOIN file_version USING (id)
            RETURNING path
        """),
        {"snapshot": snapshot, "paths": list(map(escape, files)), "ids": list(files.values())},
    )
    if missing := set(files) - set(map(unescape, added)):
        raise TacticianStoreError(
            f"the store lacks the recording of {min(missing)}. Ingest {project} again."
        )
    return snapshot


def last_file(connection: Connection, module: str, project: str) -> StoredFile | None:
    query = text("""
        SELECT name, snapshot.id, path, file_version.id, module, steps FROM file_version
        JOIN snapshot_file ON version = number
        JOIN snapshot ON snapshot.id = snapshot
        JOIN project ON project.id = snapshot.project
        WHERE module = :module ORDER BY name = :project DESC, snapshot.id DESC LIMIT 1
    """)
    row = connection.execute(query, {"module": module, "project": escape(project)}).first()
    return StoredFile(unescape(row[0]), row[1], unescape(row[2]), *row[3:]) if row else None


def status(connection: Connection) -> list[ProjectStatus]:
    query = f"""
        SELECT name, snapshot.id, count(number),
            coalesce(sum(proofs), 0), coalesce(sum(steps), 0), commit,
            count(number) FILTER (WHERE is_misread OR {LACKS_TREES} OR {LACKS_DEFINITIONS})
        FROM snapshot
        JOIN project ON project.id = snapshot.project
        LEFT JOIN snapshot_file ON snapshot_file.snapshot = snapshot.id
        LEFT JOIN file_version ON number = version
        WHERE snapshot.id IN ({_NEWEST})
        GROUP BY name, snapshot.id ORDER BY name COLLATE "C"
    """
    return [ProjectStatus(unescape(name), *rest) for name, *rest in connection.execute(text(query))]


def snapshot_counts(connection: Connection, snapshot: int) -> tuple[int, int, dict[str, int]]:
    totals = text("""
        SELECT coalesce(sum(proofs), 0), coalesce(sum(steps), 0)
        FROM snapshot_file JOIN file_version ON number = version WHERE snapshot = :snapshot
    """)
    reasons = text("""
        SELECT reason, count(*) FROM snapshot_file JOIN left_out USING (version)
        WHERE snapshot = :snapshot GROUP BY reason ORDER BY reason
    """)
    chosen = {"snapshot": snapshot}
    proofs, steps = connection.execute(totals, chosen).one()
    return proofs, steps, {row[0]: row[1] for row in connection.execute(reasons, chosen)}


def snapshot_files(connection: Connection, snapshot: int) -> list[StoredFile]:
    query = f'{_FILES} WHERE snapshot.id = :snapshot ORDER BY path COLLATE "C"'
    return _files(connection, query, snapshot=snapshot)


def chosen_files(
    connection: Connection, projects: Sequence[str], numbers: Sequence[int]
) -> list[StoredFile]:
    owners = project_numbers(connection, projects)
    check_snapshots(connection, numbers)
    query = f"""
        {_FILES} WHERE (NOT :some OR project.id = ANY(:owners)) AND snapshot.id IN (
            SELECT coalesce(max(id) FILTER (WHERE id = ANY(:numbers)), max(id))
            FROM snapshot GROUP BY project)
        ORDER BY name COLLATE "C", path COLLATE "C"
    """
    files = _files(connection, query, some=bool(owners), owners=owners, numbers=list(numbers))
    if unused := set(numbers).difference(file.snapshot for file in files):
        raise TacticianStoreError(
            f"snapshot {min(unused)} is of a project that is left out or has another chosen. "
            "Give at most one for each project."
        )
    return files


def versions_in(connection: Connection, projects: Sequence[str]) -> set[str]:
    query = text("""
        SELECT DISTINCT file_version.id FROM snapshot
        JOIN snapshot_file ON snapshot_file.snapshot = snapshot.id
        JOIN file_version ON number = version WHERE project = ANY(:owners)
    """)
    return set(connection.scalars(query, {"owners": project_numbers(connection, projects)}))


def locate(connection: Connection, ids: list[str]) -> dict[str, StoredFile]:
    query = """
        SELECT coalesce(name, ''), coalesce(place.snapshot, 0),
            coalesce(path, replace(module, '.', '/') || '.v'), file_version.id, module, steps
        FROM file_version
        LEFT JOIN LATERAL (
            SELECT snapshot, path FROM snapshot_file WHERE version = number
            ORDER BY snapshot DESC, path LIMIT 1
        ) AS place ON true
        LEFT JOIN snapshot ON snapshot.id = place.snapshot
        LEFT JOIN project ON project.id = snapshot.project
        WHERE file_version.id = ANY(:ids)
    """
    return {file.version: file for file in _files(connection, query, ids=ids)}


def _lock_project(connection: Connection, name: str) -> int:
    """Make the project if it is new. The update changes nothing but makes its writers queue."""
    query = text("""
        INSERT INTO project (name) VALUES (:name)
        ON CONFLICT (name) DO UPDATE SET name = excluded.name RETURNING id
    """)
    return int(connection.execute(query, {"name": escape(name)}).scalar_one())


def _files(connection: Connection, query: str, **parameters: Any) -> list[StoredFile]:
    return [
        StoredFile(unescape(project), snapshot, unescape(path), *rest)
        for project, snapshot, path, *rest in connection.execute(text(query), parameters)
    ]
