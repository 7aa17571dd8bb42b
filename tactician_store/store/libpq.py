"""What lies under SQLAlchemy: the driver's connection, and libpq's environment variables."""

import ipaddress
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import psycopg
from sqlalchemy import Connection

_ENVIRONMENT = threading.Lock()


def driver(connection: Connection) -> psycopg.Connection[Any]:
    """The same transaction through psycopg, for COPY and binary results."""
    return cast("psycopg.Connection[Any]", connection.connection.driver_connection)


def is_private(connection: Connection) -> bool:
    """Whether it is encrypted, or goes to a Unix socket or a loopback address."""
    session = driver(connection)
    address = session.info.hostaddr  # empty for a Unix socket
    return session.pgconn.ssl_in_use or not address or ipaddress.ip_address(address).is_loopback


@contextmanager
def variables(*, hidden: bool) -> Iterator[None]:
    """Connect within this. With `hidden`, libpq finds no PG* variable, and so no service file.

    Connection parameters are not enough: none cancels PGSERVICE, PGTZ or PGDATESTYLE. Only the C
    library's environment changes, so `os.environ` stays whole for other threads.
    """
    found = {name: value for name, value in os.environ.copy().items() if name.startswith("PG")}
    if not found:
        yield
        return
    with _ENVIRONMENT:
        try:
            for name in found if hidden else ():
                os.unsetenv(name)
            yield
        finally:
            for name, value in found.items() if hidden else ():
                os.putenv(name, value)
