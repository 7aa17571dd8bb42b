"""What searches have shown of admitted lemmas, for people to read."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import Connection, func, select, text
from sqlalchemy.dialects.postgresql import insert

from tactician_store.store.escaping import escape, unescape
from tactician_store.store.schema import verdict as table


class VerdictKey(NamedTuple):
    module: str
    lemma: str  # with the modules around it
    statement: int  # a hash of its tokens


class StoredVerdict(NamedTuple):
    """A proof or a counterexample, and the version of the file in which it was found."""

    version: str
    proof: str | None
    counterexample: dict[str, str] | None


def keep(connection: Connection, key: VerdictKey, verdict: StoredVerdict, project: str) -> None:
    """In place of any other for the key."""
    version, proof, values = verdict
    row = {
        "project": escape(project),
        "version": escape(version),
        "proof": proof and escape(proof),
        "counterexample": None if values is None else json.dumps(values),
    }
    statement = insert(table).values(**key._asdict(), **row)
    newer = row | {"created": func.clock_timestamp()}
    connection.execute(statement.on_conflict_do_update(index_elements=key._fields, set_=newer))


def of_modules(
    connection: Connection, modules: Sequence[str]
) -> Iterator[tuple[VerdictKey, StoredVerdict]]:
    for row in connection.execute(select(table).where(table.c.module.in_(modules))):
        with suppress(ValueError, AttributeError, RecursionError):
            values = row.counterexample and json.loads(row.counterexample)
            values = None if values is None else {str(x): str(y) for x, y in values.items()}
            verdict = StoredVerdict(row.version, row.proof and unescape(row.proof), values)
            yield VerdictKey(row.module, row.lemma, row.statement), verdict


def admitted(connection: Connection, snapshot: int) -> list[tuple[str, str, int]]:
    """The file version, name and line of each admitted lemma of a snapshot, in order."""
    query = text("""
        SELECT file_version.id, name, line FROM snapshot_file
        JOIN file_version ON number = snapshot_file.version
        JOIN left_out ON left_out.version = number
        WHERE snapshot = :snapshot AND reason = 'admitted' ORDER BY path, position
    """)
    return [tuple(row) for row in connection.execute(query, {"snapshot": snapshot})]
