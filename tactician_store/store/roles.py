"""Roles for the members of a team. They get rights on the store's own tables, and on no others."""

import re
from typing import Any

import psycopg
from psycopg import errors, sql
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from tactician_store.errors import TacticianStoreError
from tactician_store.reporting import LOGGER
from tactician_store.store import overgrants
from tactician_store.store.libpq import driver, is_private
from tactician_store.store.locks import lock_schema
from tactician_store.store.relations import Relations
from tactician_store.store.schema import REVISION_TABLE
from tactician_store.store.server import Server, ServerRefusedError

_LONGEST_NAME = 63  # bytes; PostgreSQL would cut a longer one silently
_RESERVED = ("public", "none")
# Where the database holds anything else, others may rely on these rights.
_IN_OUR_OWN_DATABASE = (
    "REVOKE TEMPORARY ON DATABASE {database} FROM PUBLIC, {role}",
    "REVOKE CREATE ON SCHEMA {schema} FROM PUBLIC, {role}",
)
_GRANTS = (
    "REVOKE ALL ON {tables}, {revision} FROM {role}",
    "GRANT {connect} ON DATABASE {database} TO {role}",
    "GRANT USAGE ON SCHEMA {schema} TO {role}",
    "GRANT {rights} ON {tables} TO {role}",
    "GRANT SELECT ON {revision}, {sequences} TO {role}",  # the sequences are for pg_dump
)
# A GRANT of what the grantor may not give is only a warning.
_LACKS = """
    SELECT what FROM (VALUES
        ('CONNECT on the database',
            has_database_privilege(%(role)s, current_database(), 'CONNECT')),
        ('TEMPORARY on the database',
            NOT %(writer)s OR has_database_privilege(%(role)s, current_database(), 'TEMPORARY')),
        ('USAGE on the schema', has_schema_privilege(%(role)s, %(schema)s, 'USAGE'))
    ) AS needs (what, held) WHERE NOT held
"""
# How a server that checks or forwards passwords says that a hash will not do.
_WANTS_PLAIN = re.compile(r"(plain|clear).?text|hashed|encrypted password", re.IGNORECASE)


class _RefusedError(Exception):
    """The server's own words for why it will not have the role."""


def set_role(server: Server, name: str, password: str, *, writer: bool, plain: bool) -> None:
    """Unless `plain`, the password itself is sent only to a server that refuses its hash."""
    _check(name, password)
    refusal = _attempt(server, name, password, writer, plain)
    if refusal and not plain and _WANTS_PLAIN.search(refusal):
        with server.reading() as connection:
            if not is_private(connection):
                raise TacticianStoreError(
                    f"the server refuses a hashed password ({refusal}), and the connection is not "
                    "encrypted. Add sslmode=require to the URL, or give --plain-password to send "
                    "the password as it is."
                )
        LOGGER.warning(
            "The server refuses a hashed password, so it is sent the password itself, "
            "which its log may show."
        )
        refusal, plain = _attempt(server, name, password, writer, plain=True), True
    if refusal:
        other = "" if plain else " If it takes no hashed password, give --plain-password."
        raise TacticianStoreError(
            f"the server refused the role {name}: {refusal}. Nothing was changed. "
            f"Choose a name and a password that its rules allow.{other}"
        )


def _attempt(server: Server, name: str, password: str, writer: bool, plain: bool) -> str | None:
    """Why the server refused, if it did. Neon does so only as the transaction commits."""
    try:
        with server.writing() as connection:
            _change(connection, name, password, writer, plain)
    except _RefusedError as error:
        refusal = str(error)
    except ServerRefusedError as error:
        refusal = error.reason
    except (DBAPIError, psycopg.Error) as error:
        refusal = _words(error.orig if isinstance(error, DBAPIError) else error)
    else:
        return None
    return re.sub(rf"(?<!\w){re.escape(password)}(?!\w)", "…", refusal) if plain else refusal


def _words(error: BaseException | None) -> str:
    """Its first line only, since the others may quote the statement."""
    return str(error).strip().partition("\n")[0].rstrip(".") or "it gave no reason"


def _check(name: str, password: str) -> None:
    if not name.isprintable() or not 0 < len(name.encode()) <= _LONGEST_NAME or name[:3] == "pg_":
        raise TacticianStoreError(
            f"{name!r} cannot name a role. Give up to {_LONGEST_NAME} bytes, not starting with pg_."
        )
    if name in _RESERVED:
        raise TacticianStoreError(f"PostgreSQL reserves the name {name}. Choose another.")
    if not password or not password.isprintable():
        raise TacticianStoreError("the password is empty or not plain text. Give another.")


def _change(connection: Connection, name: str, password: str, writer: bool, plain: bool) -> None:
    lock_schema(connection)
    session = driver(connection)
    [(database, me)] = session.execute("SELECT current_database(), current_user").fetchall()
    relations = Relations.find(session)
    known = session.execute("SELECT rolsuper FROM pg_roles WHERE rolname = %s", [name]).fetchone()
    if name in (me, relations.owner) or (known and known[0]):
        raise TacticianStoreError(f"{name} is an owner, whom no grant limits. Choose another name.")
    if session.execute("SELECT pg_has_role(%s, 'USAGE')", [relations.owner]).fetchone() != (True,):
        raise TacticianStoreError(
            "permission denied: only the owner of the store's tables can give rights on them. "
            f"Connect as {relations.owner}, not as {me}."
        )
    overgrants.take_back(connection, name)
    _set_login(session, me, name, password, is_new=not known, plain=plain)
    words = {
        "role": sql.Identifier(name),
        "database": sql.Identifier(database),
        "schema": sql.Identifier(relations.schema),
        "tables": relations.listed(relations.tables),
        "sequences": relations.listed(relations.sequences),
        "revision": relations.listed([REVISION_TABLE]),
        "connect": sql.SQL("CONNECT, TEMPORARY" if writer else "CONNECT"),
        "rights": sql.SQL("SELECT, INSERT, UPDATE, DELETE" if writer else "SELECT"),
    }
    for statement in (*(_IN_OUR_OWN_DATABASE if relations.alone else ()), *_GRANTS):
        session.execute(sql.SQL(statement).format(**words))
    asked = {"role": name, "writer": writer, "schema": relations.schema}
    if lacks := [what for (what,) in session.execute(_LACKS, asked)]:
        raise TacticianStoreError(
            f"{me} may not grant {' or '.join(lacks)}, which {name} needs. Nothing was changed. "
            f"Have the database's owner give {me} that WITH GRANT OPTION."
        )


def _set_login(
    session: psycopg.Connection[Any],
    me: str,
    name: str,
    password: str,
    *,
    is_new: bool,
    plain: bool,
) -> None:
    secret = password.encode()
    if not plain:  # so that the server's log cannot show the password
        secret = session.pgconn.encrypt_password(secret, name.encode(), b"scram-sha-256")
    [(may_create,)] = session.execute(
        "SELECT rolcreaterole OR rolsuper FROM pg_roles WHERE rolname = current_user"
    ).fetchall()
    role, owner = (sql.Identifier(each).as_string(session) for each in (name, me))
    statement = sql.SQL("{} ROLE {} LOGIN PASSWORD {}").format(
        sql.SQL("CREATE" if is_new else "ALTER"), sql.Identifier(name), sql.Literal(secret.decode())
    )
    try:
        session.execute(statement)
    except (errors.InsufficientPrivilege, errors.InvalidAuthorizationSpecification) as error:
        if isinstance(error, errors.InsufficientPrivilege) and not may_create:
            raise TacticianStoreError(
                f"permission denied: {me} lacks CREATEROLE, which owning a database does not give. "
                f"Have an administrator run: ALTER ROLE {owner} CREATEROLE"
            ) from None
        if isinstance(error, errors.InsufficientPrivilege) and not is_new:
            raise TacticianStoreError(
                f"{me} may not change the role {name}, which someone else made. Choose another "
                f"name, or have an administrator run: GRANT {role} TO {owner} WITH ADMIN OPTION"
            ) from None
        # These two would otherwise be explained as faults of the connection.
        raise _RefusedError(_words(error)) from None
