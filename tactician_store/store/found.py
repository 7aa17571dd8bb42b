"""The proofs that searches have found. Nothing is taken on their word."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import Connection, func, select
from sqlalchemy.dialects.postgresql import insert

from tactician_store.store.escaping import escape
from tactician_store.store.schema import found_proof as table
from tactician_store.store.schema import verdict

_MOST_GIVEN, _KEPT, _LONGEST = 3, timedelta(days=180), 1_000_000


class FoundKey(NamedTuple):
    """Hashes of a goal, and of the versions of all that its file requires."""

    goal: int
    dependencies: int


class FoundProof(NamedTuple):
    moves: tuple[tuple[str, int], ...]  # each tactic, and how many goals it leaves
    conjectures: tuple[str, ...]


def proofs(connection: Connection, key: FoundKey) -> Iterator[FoundProof]:
    """That for the same dependencies first, and then the newest for others."""
    query = select(table.c.script).where(table.c.goal == key.goal).limit(_MOST_GIVEN)
    query = query.order_by(table.c.dependencies != key.dependencies, table.c.created.desc())
    for script in connection.scalars(query.where(func.length(table.c.script) <= _LONGEST)).all():
        with suppress(ValueError, TypeError, OverflowError, RecursionError):
            moves, conjectures = json.loads(script)
            yield FoundProof(
                tuple((str(x), int(n)) for x, n in moves), tuple(map(str, conjectures))
            )


def keep(connection: Connection, key: FoundKey, proof: FoundProof, project: str) -> None:
    """In place of any other for the key."""
    values = {"project": escape(project), "script": json.dumps(proof)}
    statement = insert(table).values(**key._asdict(), **values)
    newer = values | {"created": func.clock_timestamp()}
    connection.execute(statement.on_conflict_do_update(index_elements=key._fields, set_=newer))


def remove_of_project(connection: Connection, project: str) -> None:
    """With the verdicts on its lemmas."""
    for each in (table, verdict):
        connection.execute(each.delete().where(each.c.project == escape(project)))


def remove_old(connection: Connection) -> None:
    for each in (table, verdict):
        connection.execute(each.delete().where(each.c.created < func.now() - _KEPT))
