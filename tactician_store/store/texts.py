"""The source text of stored proofs. Those that the first release recorded have none."""

from sqlalchemy import Connection, text

from tactician_store.records import Proof, ProofText, StoredText
from tactician_store.store.definitions import LACKS_DEFINITIONS
from tactician_store.store.escaping import escape, unescape
from tactician_store.store.trees import LACKS_TREES

_NEWEST = 3  # versions of a module in which a proof is looked for
_LACKS_TEXTS = (
    "EXISTS (SELECT FROM proof WHERE version = number AND position = 0 AND source IS NULL)"
)
# Of a row of `file_version`: whether its steps may be wrong or have no text, and whether the next
# ingest records its file again.
IS_FAULTY = f"(is_misread OR {_LACKS_TEXTS})"
IS_OUTDATED = f"({IS_FAULTY} OR {LACKS_TREES} OR {LACKS_DEFINITIONS})"

Columns = tuple[str | None, str | None, list[str] | None, str | None]


def columns_of(proof: Proof) -> Columns:
    """`statement`, `source`, `variables` and `context`."""
    if (own := proof.text) is None:
        return None, None, None, None
    variables = None if own.variables is None else list(own.variables)
    return escape(own.statement), escape(own.source), variables, own.context


def text_of(
    statement: str | None, source: str | None, variables: list[str] | None, context: str | None
) -> ProofText | None:
    if statement is None or source is None:
        return None
    taken = None if variables is None else tuple(variables)
    return ProofText(unescape(statement), unescape(source), taken, context)


def complete_versions(connection: Connection, ids: list[str]) -> set[str]:
    query = text(f"SELECT id FROM file_version WHERE id = ANY(:ids) AND NOT {IS_OUTDATED}")
    return set(connection.scalars(query, {"ids": ids}))


def versions_with_texts(connection: Connection, module: str, version: str) -> list[str]:
    query = text(f"""
        SELECT id FROM file_version WHERE module = :module AND NOT {_LACKS_TEXTS}
        ORDER BY id = :version DESC, number DESC LIMIT {_NEWEST}
    """)
    return list(connection.scalars(query, {"module": module, "version": version}))[::-1]


def stored_texts(connection: Connection, version: str, only: int | None) -> list[StoredText]:
    query = text("""
        SELECT position, concat_ws('.', nullif(path, ''), name), line,
            statement, source, variables, context
        FROM proof JOIN file_version ON version = number
        WHERE id = :id AND position = coalesce(:only, position) ORDER BY position
    """)
    return [
        StoredText(version, position, name, line, own)
        for position, name, line, *columns in connection.execute(
            query, {"id": version, "only": only}
        )
        if (own := text_of(*columns))
    ]


def statements(connection: Connection, proofs: list[tuple[str, int]]) -> dict[tuple[str, int], str]:
    query = text("""
        SELECT given.id, given.position, coalesce(statement, (
            SELECT term.text FROM step
            JOIN state ON state.id = step.state JOIN term ON term.id = state.goal
            WHERE step.version = number AND step.proof = given.position AND step.position = 0), '')
        FROM unnest(CAST(:ids AS text[]), CAST(:positions AS int[])) AS given (id, position)
        JOIN file_version USING (id)
        JOIN proof ON proof.version = number AND proof.position = given.position
    """)
    given = {"ids": [id for id, _ in proofs], "positions": [position for _, position in proofs]}
    return {(id, at): unescape(said) for id, at, said in connection.execute(query, given)}
