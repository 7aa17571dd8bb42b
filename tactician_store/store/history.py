"""Every snapshot of a project, and removing what is no longer wanted."""

from collections.abc import Sequence
from datetime import UTC

from sqlalchemy import Connection, text

from tactician_store.errors import TacticianStoreError
from tactician_store.results import Snapshot
from tactician_store.store import found
from tactician_store.store.escaping import escape, unescape
from tactician_store.store.locks import exclude_writers

_UNREFERENCED = (
    "DELETE FROM state WHERE NOT EXISTS (SELECT FROM step WHERE step.state = state.id)",
    "DELETE FROM signature WHERE NOT EXISTS (SELECT FROM state WHERE id = signature.state)",
    "DELETE FROM tactic WHERE NOT EXISTS (SELECT FROM step WHERE step.tactic = tactic.id)",
    """DELETE FROM term WHERE NOT EXISTS (
        SELECT FROM (SELECT unnest(hypotheses || goal) AS id FROM state) AS used
        WHERE used.id = term.id)""",
    "DELETE FROM feature_set WHERE NOT EXISTS (SELECT FROM term WHERE id = feature_set.term)",
)


def snapshot_numbers(connection: Connection) -> tuple[int, ...]:
    return tuple(connection.scalars(text("SELECT id FROM snapshot ORDER BY id")))


def stamp(connection: Connection) -> object:
    query = text("""
        SELECT count(*), max(created), ARRAY(SELECT id FROM snapshot ORDER BY id),
            (SELECT max(created) FROM model)
        FROM file_version
    """)
    return tuple(connection.execute(query).one())


def project_numbers(connection: Connection, names: Sequence[str]) -> list[int]:
    known = {unescape(n): id for n, id in connection.execute(text("SELECT name, id FROM project"))}
    for name in names:
        if name not in known:
            raise TacticianStoreError(
                f"the store has no project {name!r}. Ingest it, or choose among those it has: "
                f"{', '.join(sorted(known)) or 'none'}."
            )
    return [known[name] for name in names]


def check_snapshots(connection: Connection, numbers: Sequence[int]) -> None:
    if numbers and (unknown := set(numbers).difference(snapshot_numbers(connection))):
        raise TacticianStoreError(
            f"the store has no snapshot {min(unknown)}. `tactician-store snapshots` lists them."
        )


def snapshots(connection: Connection, project: str | None) -> list[Snapshot]:
    project_numbers(connection, [] if project is None else [project])
    query = text("""
        SELECT name, snapshot.id, snapshot.created, commit,
            count(number), coalesce(sum(proofs), 0), coalesce(sum(steps), 0)
        FROM snapshot
        JOIN project ON project.id = snapshot.project
        LEFT JOIN snapshot_file ON snapshot_file.snapshot = snapshot.id
        LEFT JOIN file_version ON number = version
        WHERE name = coalesce(:name, name)
        GROUP BY name, snapshot.id ORDER BY snapshot.id
    """)
    rows = connection.execute(query, {"name": project and escape(project)})
    return [
        Snapshot(unescape(name), id, created.astimezone(UTC).isoformat(timespec="seconds"), *rest)
        for name, id, created, *rest in rows
    ]


def remove_project(connection: Connection, name: str) -> list[int]:
    chosen = {"id": project_numbers(connection, [name])[0]}
    connection.execute(text("SELECT FROM project WHERE id = :id FOR UPDATE"), chosen)
    gone = connection.scalars(text("DELETE FROM snapshot WHERE project = :id RETURNING id"), chosen)
    numbers = sorted(gone)
    connection.execute(text("DELETE FROM project WHERE id = :id"), chosen)
    found.remove_of_project(connection, name)
    return numbers


def remove_snapshot(connection: Connection, number: int) -> None:
    check_snapshots(connection, [number])
    lock = "SELECT id FROM project WHERE id = (SELECT project FROM snapshot WHERE id = :id)"
    owner = connection.scalar(text(f"{lock} FOR UPDATE"), {"id": number})
    connection.execute(text("DELETE FROM snapshot WHERE id = :id"), {"id": number})
    empty = "DELETE FROM project WHERE id = :id AND id NOT IN (SELECT project FROM snapshot)"
    connection.execute(text(empty), {"id": owner})


def collect(connection: Connection) -> tuple[list[str], int] | None:
    if not exclude_writers(connection):
        return None
    query = text("""
        WITH RECURSIVE kept (number) AS (
            SELECT version FROM snapshot_file
            UNION
            SELECT file_version.number FROM kept
            JOIN dependency ON version = kept.number JOIN file_version ON id = required
        )
        DELETE FROM file_version
        WHERE NOT EXISTS (SELECT FROM kept WHERE kept.number = file_version.number)
        RETURNING id, steps
    """)
    gone = connection.execute(query).all()
    for statement in _UNREFERENCED:
        connection.execute(text(statement))
    found.remove_old(connection)
    return [id for id, _ in gone], sum(steps for _, steps in gone)
