"""Roles for the members of a team."""

from psycopg import sql
from sqlalchemy import Connection

from tactician_store.errors import TacticianStoreError
from tactician_store.store.libpq import driver
from tactician_store.store.schema import REVISION_TABLE

_LONGEST_NAME = 63  # bytes; PostgreSQL would cut a longer one silently
_GRANTS = (
    "REVOKE TEMPORARY ON DATABASE {database} FROM PUBLIC, {role}",
    "REVOKE CREATE ON SCHEMA {schema} FROM PUBLIC, {role}",
    "REVOKE ALL ON ALL TABLES IN SCHEMA {schema} FROM {role}",
    "ALTER DEFAULT PRIVILEGES IN SCHEMA {schema} REVOKE ALL ON TABLES FROM {role}",
    "GRANT {connect} ON DATABASE {database} TO {role}",
    "GRANT USAGE ON SCHEMA {schema} TO {role}",
    "GRANT {rights} ON ALL TABLES IN SCHEMA {schema} TO {role}",
    "ALTER DEFAULT PRIVILEGES IN SCHEMA {schema} GRANT {rights} ON TABLES TO {role}",
    "REVOKE INSERT, UPDATE, DELETE ON {revision} FROM {role}",
)


def set_role(connection: Connection, name: str, password: str, *, writer: bool) -> None:
    if not name.isprintable() or not 0 < len(name.encode()) <= _LONGEST_NAME or name[:3] == "pg_":
        raise TacticianStoreError(
            f"{name!r} cannot name a role. Give up to {_LONGEST_NAME} bytes, not starting with pg_."
        )
    if not password or not password.isprintable():
        raise TacticianStoreError("the password is empty or not plain text. Give another.")
    session = driver(connection)
    query = "SELECT current_database(), current_schema(), current_user"
    [(database, schema, me)] = session.execute(query).fetchall()
    known = session.execute("SELECT rolsuper FROM pg_roles WHERE rolname = %s", [name]).fetchone()
    if name == me or (known and known[0]):
        raise TacticianStoreError(f"{name} is an owner, whom no grant limits. Choose another name.")
    # Only a hash is sent, so the server's log cannot show the password.
    secret = session.pgconn.encrypt_password(password.encode(), name.encode(), b"scram-sha-256")
    words = {
        "role": sql.Identifier(name),
        "database": sql.Identifier(database),
        "schema": sql.Identifier(schema),
        "revision": sql.Identifier(REVISION_TABLE),
        "secret": sql.Literal(secret.decode()),
        "verb": sql.SQL("ALTER" if known else "CREATE"),
        "connect": sql.SQL("CONNECT, TEMPORARY" if writer else "CONNECT"),
        "rights": sql.SQL("SELECT, INSERT, UPDATE, DELETE" if writer else "SELECT"),
    }
    for statement in ("{verb} ROLE {role} LOGIN PASSWORD {secret}", *_GRANTS):
        session.execute(sql.SQL(statement).format(**words))
