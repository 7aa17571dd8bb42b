"""Roles for the members of a team. They get rights on the store's own tables, and on no others."""

from psycopg import sql
from sqlalchemy import Connection

from tactician_store.errors import TacticianStoreError
from tactician_store.store import overgrants
from tactician_store.store.libpq import driver
from tactician_store.store.locks import lock_schema
from tactician_store.store.relations import Relations
from tactician_store.store.schema import REVISION_TABLE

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


def set_role(connection: Connection, name: str, password: str, *, writer: bool) -> None:
    if not name.isprintable() or not 0 < len(name.encode()) <= _LONGEST_NAME or name[:3] == "pg_":
        raise TacticianStoreError(
            f"{name!r} cannot name a role. Give up to {_LONGEST_NAME} bytes, not starting with pg_."
        )
    if name in _RESERVED:
        raise TacticianStoreError(f"PostgreSQL reserves the name {name}. Choose another.")
    if not password or not password.isprintable():
        raise TacticianStoreError("the password is empty or not plain text. Give another.")
    lock_schema(connection)
    session = driver(connection)
    [(database, me)] = session.execute("SELECT current_database(), current_user").fetchall()
    relations = Relations.find(session)
    known = session.execute("SELECT rolsuper FROM pg_roles WHERE rolname = %s", [name]).fetchone()
    if name in (me, relations.owner) or (known and known[0]):
        raise TacticianStoreError(f"{name} is an owner, whom no grant limits. Choose another name.")
    overgrants.take_back(connection, name)
    # Only a hash is sent, so the server's log cannot show the password.
    secret = session.pgconn.encrypt_password(password.encode(), name.encode(), b"scram-sha-256")
    words = {
        "role": sql.Identifier(name),
        "database": sql.Identifier(database),
        "schema": sql.Identifier(relations.schema),
        "tables": relations.listed(relations.tables),
        "sequences": relations.listed(relations.sequences),
        "revision": relations.listed([REVISION_TABLE]),
        "secret": sql.Literal(secret.decode()),
        "verb": sql.SQL("ALTER" if known else "CREATE"),
        "connect": sql.SQL("CONNECT, TEMPORARY" if writer else "CONNECT"),
        "rights": sql.SQL("SELECT, INSERT, UPDATE, DELETE" if writer else "SELECT"),
    }
    for statement in (
        "{verb} ROLE {role} LOGIN PASSWORD {secret}",
        *(_IN_OUR_OWN_DATABASE if relations.alone else ()),
        *_GRANTS,
    ):
        session.execute(sql.SQL(statement).format(**words))
