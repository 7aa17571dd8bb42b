"""Writes a file version and what was recorded from it."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from sqlalchemy import BigInteger, Connection, Integer, LargeBinary, Table, Text, select, text
from sqlalchemy.dialects.postgresql import ARRAY, insert
from sqlalchemy.types import TypeEngine

from tactician_store.records import SCHEMES, SIGNATURES, FileVersion, Recording
from tactician_store.store import definitions, schema
from tactician_store.store.escaping import escape
from tactician_store.store.libpq import driver
from tactician_store.store.locks import share_content
from tactician_store.store.misread import may_be_misread
from tactician_store.store.texts import IS_FAULTY, IS_OUTDATED, columns_of
from tactician_store.store.trees import LACKS_TREES, packed

Rows = Iterable[Sequence[Any]]

_WIRE_TYPES: dict[type, str] = {
    BigInteger: "int8",
    Integer: "int4",
    LargeBinary: "bytea",
    Text: "text",
}


def add_version(
    connection: Connection, version: FileVersion, recording: Recording, is_imported: bool
) -> None:
    share_content(connection)
    table = schema.file_version
    summary = {
        "proofs": len(recording.proofs),
        "steps": sum(len(proof.steps) for proof in recording.proofs),
        "is_misread": is_imported and may_be_misread(recording),
        "trees": packed(recording.proofs),
        "definitions": definitions.packed(recording.definitions),
        "exports": definitions.packed(recording.exports),
    }
    # Of two writers of one version, the second waits here and then finds it stored.
    number = connection.scalar(
        insert(table)
        .values(
            id=version.id,
            module=version.module,
            source_hash=version.source_hash,
            coq_version=version.coq_version,
            flags=list(version.flags),
            **summary,
        )
        .on_conflict_do_nothing()
        .returning(table.c.number)
    )
    if number is None and all(proof.text for proof in recording.proofs):
        number = _empty_if_outdated(connection, version.id, summary)
    if number is not None:
        _add_own_rows(connection, number, version, recording)
        _add_shared_rows(connection, recording)


def _empty_if_outdated(connection: Connection, id: str, summary: dict[str, Any]) -> int | None:
    """Make room for a better recording of a stored version, and give its number."""
    is_worse = IS_FAULTY if summary["trees"] is None else f"({IS_FAULTY} OR {LACKS_TREES})"
    if summary["definitions"] is not None and (summary["trees"] or not summary["proofs"]):
        is_worse = f"({IS_FAULTY} OR {LACKS_TREES} OR definitions IS NULL)"
        is_worse = is_worse if summary["exports"] is None else IS_OUTDATED
    query = text(f"""
        UPDATE file_version
        SET proofs = :proofs, steps = :steps, is_misread = :is_misread, trees = :trees,
            definitions = :definitions, exports = :exports, created = clock_timestamp()
        WHERE id = :id AND {is_worse} RETURNING number
    """)
    number: int | None = connection.scalar(query, {"id": id, **summary})
    if number is not None:
        for table in (schema.dependency, schema.proof, schema.left_out):
            connection.execute(table.delete().where(table.c.version == number))
    return number


def signature_scheme(connection: Connection) -> int | None:
    """The number under which this client's signatures are stored, if any are."""
    table = schema.signature_scheme
    number: int | None = connection.scalar(select(table.c.id).filter_by(**asdict(SIGNATURES)))
    return number


def _add_own_rows(
    connection: Connection, number: int, version: FileVersion, recording: Recording
) -> None:
    dependencies = ((number, i, required) for i, required in enumerate(version.requires))
    proofs = (
        (
            number,
            i,
            proof.name,
            proof.path,
            proof.line,
            proof.ending,
            len(proof.steps),
            *columns_of(proof),
        )
        for i, proof in enumerate(recording.proofs)
    )
    left_out = (
        (number, i, proof.name, proof.line, proof.reason)
        for i, proof in enumerate(recording.left_out)
    )
    steps = (
        (step.state, step.tactic, number, i, j, step.line, step.parent)
        for i, proof in enumerate(recording.proofs)
        for j, step in enumerate(proof.steps)
    )
    _copy(connection, schema.dependency, dependencies)
    _copy(connection, schema.proof, proofs)
    _copy(connection, schema.left_out, left_out)
    _copy(connection, schema.step, steps)


def _add_shared_rows(connection: Connection, recording: Recording) -> None:
    terms = ((term.id, escape(term.text)) for term in recording.terms.values())
    feature_sets = (
        (term.id, scheme, features)
        for term in recording.terms.values()
        for scheme, features in zip(SCHEMES, term.features, strict=True)
    )
    states = (
        (state.id, state.goal, list(state.names), list(state.hypotheses))
        for state in recording.states.values()
    )
    tactics = (
        (
            tactic.id,
            escape(tactic.text),
            [written for written, _ in tactic.globals],
            [full for _, full in tactic.globals],
            list(tactic.locals),
        )
        for tactic in recording.tactics.values()
    )
    # Every writer takes the tables in this order and their rows by key, so none can deadlock.
    if signature_scheme(connection) is None:
        new_scheme = insert(schema.signature_scheme).values(asdict(SIGNATURES))
        connection.execute(new_scheme.on_conflict_do_nothing())
    number = signature_scheme(connection)
    signatures = ((state, number, minhash) for state, minhash in recording.signatures.items())
    for table, rows, needed in (
        (schema.term, terms, recording.terms),
        (schema.feature_set, feature_sets, recording.terms),
        (schema.state, states, recording.states),
        (schema.signature, signatures, recording.signatures),
        (schema.tactic, tactics, recording.tactics),
    ):
        if needed:
            _merge(connection, table, rows)


def _merge(connection: Connection, table: Table, rows: Rows) -> None:
    """Add the rows that are new. COPY cannot skip the others, so it fills a table beside."""
    staging = f"new_{table.name}"
    columns = ", ".join(table.columns.keys())
    key = ", ".join(table.primary_key.columns.keys())
    connection.exec_driver_sql(f"CREATE TEMP TABLE {staging} (LIKE {table.name}) ON COMMIT DROP")
    _copy(connection, table, rows, into=staging)
    connection.exec_driver_sql(
        f"INSERT INTO {table.name} ({columns}) "
        f"SELECT {columns} FROM {staging} ORDER BY {key} ON CONFLICT DO NOTHING"
    )


def _copy(connection: Connection, table: Table, rows: Rows, into: str | None = None) -> None:
    columns = ", ".join(table.columns.keys())
    statement = f"COPY {into or table.name} ({columns}) FROM STDIN (FORMAT binary)"
    with driver(connection).cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types([_wire_type(column.type) for column in table.columns])
        for row in rows:
            copy.write_row(row)


def _wire_type(declared: TypeEngine[Any]) -> str:
    if isinstance(declared, ARRAY):
        return _wire_type(declared.item_type) + "[]"
    return _WIRE_TYPES[type(declared)]
