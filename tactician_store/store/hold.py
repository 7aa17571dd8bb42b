"""The open transaction by which an ingest keeps `collect` away.

A lock on a session would not do: a pooler lends the session to others, and keeps it after we end.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psycopg
from sqlalchemy import Connection, Engine

from tactician_store.store.libpq import driver
from tactician_store.store.locks import SHARE_CONTENT, keeping_content

# The transaction is idle for as long as Coq works. Older servers lack the second setting.
_NO_TIME_LIMITS = """
    SELECT set_config(name, '0', true) FROM pg_settings
    WHERE name IN ('idle_in_transaction_session_timeout', 'transaction_timeout')
"""


class Hold:
    """The content lock, shared for as long as any thread wants it.

    Behind a pooler this ties up one of a few server connections. To ask for a second could wait for
    ever, so our other transactions then take turns on this one.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, self._turn = engine, threading.Lock()
        self._holders, self._pooled = 0, False

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._turn:
            if not self._holders:
                self._take()
            self._holders += 1
        try:
            yield
        finally:
            with self._turn:
                self._holders -= 1
                if not self._holders:
                    self._release()

    @contextmanager
    def lent(self, isolation: str) -> Iterator[Connection | None]:
        """A transaction on the held connection, or None if it may have a connection of its own."""
        if self._pooled:
            with self._turn:
                if self._pooled:  # still
                    self._renew(isolation)
                    try:
                        yield self._connection
                    except BaseException:
                        with suppress(psycopg.Error):
                            self._renew(undo=True)
                        raise
                    self._renew()
                    return
        yield None

    def _take(self) -> None:
        self._connection = self._engine.connect()
        self._session = driver(self._connection)
        try:
            self._connection.execution_options(isolation_level="READ COMMITTED")
            [(pid,)] = self._session.execute("SELECT pg_backend_pid()").fetchall()
            self._session.execute(f"{_NO_TIME_LIMITS}; {SHARE_CONTENT}")
        except BaseException:
            self._release()
            raise
        self._pooled = pid != self._session.info.backend_pid  # which a pooler makes up

    def _release(self) -> None:
        self._pooled = False
        with suppress(psycopg.Error):
            self._session.rollback()
        self._connection.invalidate()
        self._connection.close()

    def _renew(self, isolation: str = "READ COMMITTED", *, undo: bool = False) -> None:
        """Commit, and begin the next transaction, with the lock held throughout."""
        renewal = keeping_content(f"COMMIT; BEGIN ISOLATION LEVEL {isolation}")
        try:
            # An error undoes only what follows the savepoint, and so does not free the lock.
            if undo:
                self._session.execute("ROLLBACK TO SAVEPOINT held")
            self._session.execute(f"{renewal}; {_NO_TIME_LIMITS}; SAVEPOINT held")
        except BaseException:
            self._session.close()  # a pooler then drops the server connection, with any lock on it
            raise
