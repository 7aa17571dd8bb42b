"""Connections to the chosen server, and its failures in words that name the fix."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from urllib.parse import quote, urlencode

import psycopg
from psycopg import errors
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Connection, create_engine
from sqlalchemy.exc import DBAPIError

from tactician_store.errors import TacticianStoreError
from tactician_store.runtime.home import data_folder
from tactician_store.store import libpq
from tactician_store.store.embedded import is_embedded, start_embedded
from tactician_store.store.hold import Hold

URL_VARIABLE = "TACTICIAN_STORE_URL"

_SCHEME = re.compile(r"postgres(ql)?(\+psycopg)?://")
_DEFAULTS = {
    "connect_timeout": "5",
    "application_name": "tactician-store",
    # Without these, a silently dropped connection is noticed only after hours.
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
}


# What the extensions and triggers of a hosted server raise. Other errors would be our own bugs.
_REFUSALS = errors.InternalError_, errors.RaiseException, errors.FeatureNotSupported


class ServerRefusedError(TacticianStoreError):
    reason = ""  # in the server's own words


class Server:
    """A pool of connections to the server at a URL, or to the embedded one."""

    def __init__(self, url: str | None) -> None:
        self._parameters = None if url is None else _parse(url)
        self._engine = create_engine(
            "postgresql+psycopg://",
            creator=self._connect,
            pool_pre_ping=True,
            max_overflow=-1,
            use_native_hstore=False,
        )
        self._hold = Hold(self._engine)

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees the store as it was at one moment."""
        with self._transaction("REPEATABLE READ") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that sees what the writers that it waited for have committed."""
        with self._transaction("READ COMMITTED") as connection:
            yield connection

    @contextmanager
    def holding(self) -> Iterator[None]:
        """Share the content lock, across any number of transactions."""
        with ExitStack() as stack:
            with self._explained():
                stack.enter_context(self._hold.held())
            yield

    def embedded_url(self) -> str:
        return f"postgresql://?{urlencode(start_embedded(), quote_via=quote)}"

    @contextmanager
    def _transaction(self, isolation: str) -> Iterator[Connection]:
        with self._explained(), self._hold.lent(isolation) as held:
            if held is not None:
                yield held
                return
            with self._engine.connect() as connection:
                connection.execution_options(isolation_level=isolation)
                with connection.begin():
                    yield connection

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, psycopg.Error) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            advice = _advice(cause)
            if advice is None and isinstance(cause, _REFUSALS):
                advice = "The server has refused this. A hosted one may say why in its manual."
                refusal = ServerRefusedError(f"{self._name()}: {_reason(cause)}. {advice}")
                refusal.reason = _reason(cause)
                raise refusal from None
            if advice is None:
                raise
            raise TacticianStoreError(f"{self._name()}: {_reason(cause)}. {advice}") from None

    def _connect(self) -> psycopg.Connection[Any]:
        parameters = start_embedded() if self._parameters is None else self._parameters
        options: dict[str, Any] = _DEFAULTS | parameters | {"client_encoding": "UTF8"}
        try:
            with libpq.variables(hidden=is_embedded(parameters)):
                # A prepared statement stays with the session, which a pooler lends to others.
                return psycopg.connect(**options, prepare_threshold=None)
        except (psycopg.Error, UnicodeError) as error:
            reason = _reason(error)
        if self._parameters is None:
            advice = "Run the command again, or choose another server with --db."
        elif "unsupported startup parameter" in reason:
            advice = (
                "A connection pooler refuses it. Take it out of the URL and PGOPTIONS, "
                "and have the owner set it with ALTER ROLE."
            )
        elif re.search("password|role|pg_hba|authentication|no such user", reason):
            advice = f"Check the user and password in --db or {URL_VARIABLE}."
        elif re.search("database .* does not exist|no such database", reason):
            advice = f"Create it with createdb, or name another in --db or {URL_VARIABLE}."
        else:
            advice = (
                f"Check that the server is running and that --db or {URL_VARIABLE} is right. "
                "With neither, the embedded database is used."
            )
        # Raised outside the handler, because the driver's exception holds the password.
        raise TacticianStoreError(f"cannot connect to {self._name()}: {reason}. {advice}")

    def _name(self) -> str:
        if self._parameters is None:
            return "the embedded database"
        return f"the database at {_place(self._parameters)}"


def describe(url: str | None) -> str:
    """Which store a URL leads to, without its password. Nothing is opened."""
    if url is None:
        return f"the embedded store in {data_folder('postgres')}"
    parameters = _parse(url)
    return (
        f"the store {parameters.get('dbname', 'in the default database')} at {_place(parameters)}"
    )


def _place(parameters: dict[str, str]) -> str:
    return f"{parameters.get('host', 'the default host')}:{parameters.get('port', '5432')}"


def _parse(url: str) -> dict[str, str]:
    parameters = None
    if scheme := _SCHEME.match(url):
        try:
            parsed = conninfo_to_dict("postgresql://" + url[scheme.end() :])
            parameters = {name: str(value) for name, value in parsed.items()}
        except (psycopg.Error, UnicodeError):
            pass  # libpq's message quotes the URL, password and all
    # A bare @ or / in a password spills the rest of it into fields that messages show.
    if (
        parameters is None
        or "@" in parameters.get("dbname", "")
        or re.match(r"[^/]*@", parameters.get("host", ""))
        or not re.fullmatch(r"[0-9,]*", parameters.get("port", ""))
    ):
        raise TacticianStoreError(
            f"cannot read the database URL. Give --db or {URL_VARIABLE} as "
            "postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with any @, / or % in the password "
            "written as %40, %2F or %25."
        )
    return parameters


def _reason(error: BaseException | None) -> str:
    first_line = str(error).strip().partition("\n")[0]
    return first_line.rpartition("failed: ")[2].removeprefix("FATAL:").strip().rstrip(".")


def _advice(error: BaseException | None) -> str | None:
    if isinstance(error, errors.InsufficientPrivilege | errors.ReadOnlySqlTransaction):
        return (
            "Connect as a role that may do this. The database's owner sets the store up with "
            "`tactician-store migrate`, and roles with `tactician-store role`."
        )
    if isinstance(error, errors.DuplicateTable):
        return "This database holds another program's tables: give the store an empty one."
    if isinstance(error, errors.DiskFull):
        return "Free some space on the server's disk, then run the command again."
    if "statement pooling" in str(error):
        return "Set the pooler's pool_mode to transaction or session."
    if "query_wait_timeout" in str(error):
        return "Each running ingest takes one of the pooler's connections. Raise its pool size."
    if isinstance(error, psycopg.OperationalError | psycopg.InterfaceError):
        return (
            "Nothing was left half written. "
            "Check that the server is running, then run the command again."
        )
    return None
