"""The advisory locks. Each lasts until its transaction ends, unless it says otherwise."""

from typing import Any

import psycopg
from sqlalchemy import Connection, func, select

_APPLICATION = 0x54616374  # "Tact", apart from the keys of others who use the database
_SCHEMA, _CONTENT = 1, 2


def lock_schema(connection: Connection) -> None:
    """Wait until nobody else is migrating."""
    connection.execute(select(func.pg_advisory_xact_lock(_APPLICATION, _SCHEMA)))


def share_content(connection: Connection) -> None:
    """Keep stored rows from being deleted: whoever deletes must take this lock exclusively."""
    connection.execute(select(func.pg_advisory_xact_lock_shared(_APPLICATION, _CONTENT)))


def hold_content(session: psycopg.Connection[Any]) -> None:
    """As `share_content`, until the connection closes."""
    session.execute("SELECT pg_advisory_lock_shared(%s, %s)", (_APPLICATION, _CONTENT))


def exclude_writers(connection: Connection) -> bool:
    """Take that lock exclusively if nobody has it. To wait for it would hold up every ingest."""
    return bool(connection.scalar(select(func.pg_try_advisory_xact_lock(_APPLICATION, _CONTENT))))
