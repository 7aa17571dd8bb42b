"""The model that a team has trained."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, delete, false, func, select
from sqlalchemy.dialects.postgresql import insert

from tactician_store.records import MODEL_FORMAT
from tactician_store.store.schema import model as table


class StoredModel(NamedTuple):
    content: bytes
    modules: list[str]


def model(connection: Connection) -> StoredModel | None:
    query = select(table.c.content, table.c.modules).where(table.c.format == MODEL_FORMAT)
    return next((StoredModel(*row) for row in connection.execute(query)), None)


def set_model(connection: Connection, content: bytes, modules: Sequence[str]) -> None:
    values = {"content": content, "modules": list(modules), "created": func.clock_timestamp()}
    statement = insert(table).values(format=MODEL_FORMAT, **values)
    connection.execute(statement.on_conflict_do_update(index_elements=["format"], set_=values))


def remove_model(connection: Connection) -> bool:
    return connection.execute(delete(table)).rowcount > 0


def check_writable(connection: Connection) -> None:
    """Fails as storing a model would, for a role that may only read."""
    connection.execute(delete(table).where(false()))
