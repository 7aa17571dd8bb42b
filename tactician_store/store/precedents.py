"""What replay and repair look up in all snapshots, old ones included."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, text

from tactician_store.store.history import project_numbers

_MOST = 12


class Precedent(NamedTuple):
    version: str
    position: int
    module: str
    is_same: bool  # whether it starts from the very state that was asked about


def precedents(
    connection: Connection, name: str, state: int, projects: Sequence[str]
) -> list[Precedent]:
    query = text(f"""
        SELECT id, proof, module, bool_or(is_same) AS is_same FROM (
            SELECT version, proof, true AS is_same FROM step WHERE position = 0 AND state = :state
            UNION ALL SELECT version, position, false FROM proof WHERE name = :name
        ) AS found JOIN file_version ON number = version
        WHERE EXISTS (
            SELECT FROM snapshot_file JOIN snapshot ON snapshot.id = snapshot
            WHERE snapshot_file.version = number AND (:anyone OR project = ANY(:owners)))
        GROUP BY number, proof ORDER BY is_same DESC, number DESC, proof LIMIT {_MOST}
    """)
    chosen = {"anyone": not projects, "owners": project_numbers(connection, projects) or [0]}
    rows = connection.execute(query, {"name": name, "state": state, **chosen})
    return [Precedent(*row) for row in rows]


def modules_under(connection: Connection, version: str) -> dict[str, str]:
    query = text("""
        WITH RECURSIVE reached (number) AS (
            SELECT number FROM file_version WHERE id = :id
            UNION
            SELECT file_version.number FROM reached
            JOIN dependency ON version = reached.number JOIN file_version ON id = required
        )
        SELECT module, id FROM reached JOIN file_version USING (number)
    """)
    return {row.module: row.id for row in connection.execute(query, {"id": version})}


def past_meanings(connection: Connection, written: str) -> list[str]:
    query = text(f"""
        SELECT globals_full[array_position(globals_written, :written)] AS meaning FROM tactic
        WHERE CAST(:written AS text) = ANY(globals_written)
        GROUP BY meaning ORDER BY count(*) DESC, meaning LIMIT {_MOST}
    """)
    return list(connection.scalars(query, {"written": written}))
