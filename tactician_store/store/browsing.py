"""Reads single lemmas and file versions, for people to look at."""

from sqlalchemy import Connection, text

from tactician_store.records import FileVersion, LeftOut
from tactician_store.results import StoredStep
from tactician_store.store.escaping import unescape
from tactician_store.store.reading import describe_states


def file_versions(connection: Connection, ids: list[str]) -> dict[str, FileVersion]:
    query = text("""
        SELECT id, module, source_hash, coq_version, flags,
            ARRAY(SELECT required FROM dependency WHERE version = number ORDER BY position)
        FROM file_version WHERE id = ANY(:ids)
    """)
    return {
        id: FileVersion(id, module, source, coq, tuple(flags), tuple(requires))
        for id, module, source, coq, flags, requires in connection.execute(query, {"ids": ids})
    }


def lemma_digests(connection: Connection, version: str) -> list[tuple[str, str]]:
    query = text("""
        SELECT concat_ws('.', nullif(path, ''), name), proof.line, ending || md5(string_agg(
            concat(CASE WHEN step.position = 0 THEN state END, ' ', tactic.text),
            E'\\n' ORDER BY step.position))
        FROM file_version JOIN proof ON proof.version = number
        JOIN step ON step.version = number AND step.proof = proof.position
        JOIN tactic ON tactic.id = step.tactic
        WHERE file_version.id = :id GROUP BY proof.version, proof.position
        UNION ALL
        SELECT name, line, reason FROM file_version JOIN left_out ON version = number
        WHERE id = :id AND reason <> 'aborted'
        ORDER BY 2, 1
    """)
    return [(name, digest) for name, _, digest in connection.execute(query, {"id": version})]


def proof_steps(connection: Connection, version: str, proof: int) -> list[StoredStep]:
    query = text("""
        SELECT line, tactic.text, state, parent FROM file_version
        JOIN step ON version = number JOIN tactic ON tactic.id = step.tactic
        WHERE file_version.id = :id AND proof = :proof ORDER BY position
    """)
    rows = connection.execute(query, {"id": version, "proof": proof}).all()
    states = describe_states(connection, {row.state for row in rows})
    return [
        StoredStep(line, unescape(tactic), *states[state], None if parent < 0 else parent)
        for line, tactic, state, parent in rows
    ]


def last_proof(connection: Connection, module: str, path: str, name: str) -> tuple[str, int] | None:
    query = text("""
        SELECT id, position FROM file_version JOIN proof ON version = number
        WHERE module = :module AND path = :path AND name = :name ORDER BY number DESC LIMIT 1
    """)
    found = connection.execute(query, {"module": module, "path": path, "name": name}).first()
    return None if found is None else (found.id, found.position)


def left_out(connection: Connection, version: str) -> list[LeftOut]:
    query = text("""
        SELECT name, line, reason FROM file_version JOIN left_out ON version = number
        WHERE id = :id ORDER BY position
    """)
    return [LeftOut(*row) for row in connection.execute(query, {"id": version})]
