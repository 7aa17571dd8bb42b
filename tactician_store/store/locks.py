"""The advisory locks. Each lasts until its transaction ends, as a connection pooler requires."""

from sqlalchemy import Connection, func, select, text

_APPLICATION = 0x54616374  # "Tact", apart from the keys of others who use the database
_SCHEMA, _CONTENT = 1, 2
_CONTENT_KEY = f"{_APPLICATION}, {_CONTENT}"
SHARE_CONTENT = f"SELECT pg_advisory_xact_lock_shared({_CONTENT_KEY})"


def lock_schema(connection: Connection) -> None:
    """Wait until nobody else is migrating or changing a role."""
    connection.execute(select(func.pg_advisory_xact_lock(_APPLICATION, _SCHEMA)))


def share_content(connection: Connection) -> None:
    """Keep stored rows from being deleted: whoever deletes must take this lock exclusively."""
    connection.exec_driver_sql(SHARE_CONTENT)


def keeping_content(statements: str) -> str:
    """Statements that end a transaction and begin another, made to carry `share_content` over.

    Sent as one message, they give a pooler no moment at which to lend the session to another.
    """
    return (
        f"SELECT pg_advisory_lock_shared({_CONTENT_KEY}); {statements}; "
        f"{SHARE_CONTENT}; SELECT pg_advisory_unlock_shared({_CONTENT_KEY})"
    )


def exclude_writers(connection: Connection) -> bool:
    """Take that lock exclusively if nobody has it. To wait for it would hold up every ingest."""
    # A session's own locks do not stop it, and behind a pooler they may be another client's.
    query = text(f"""
        SELECT pg_try_advisory_xact_lock({_CONTENT_KEY}) WHERE NOT EXISTS (
            SELECT FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
            AND (classid, objid, objsubid) = ({_CONTENT_KEY}, 2))
    """)
    return bool(connection.scalar(query))
