"""Takes back what `role` gave in the first release: rights on every table of the schema.

PostgreSQL does not record why a right was granted. A role counts as that release's if its rights
have exactly the shape that the release left, and a table's rights are taken back if they are
exactly the release's.
"""

from typing import Any

import psycopg
from psycopg import sql
from sqlalchemy import Connection

from tactician_store.reporting import LOGGER
from tactician_store.store.libpq import driver
from tactician_store.store.locks import lock_schema
from tactician_store.store.relations import Relations
from tactician_store.store.schema import REVISION_TABLE

_READER, _WRITER = ["SELECT"], ["DELETE", "INSERT", "SELECT", "UPDATE"]
_RIGHTS = "array_agg(privilege_type || CASE WHEN is_grantable THEN '*' ELSE '' END)"
_DEFAULT_RIGHTS = f"""
    SELECT pg_get_userbyid(defaclrole), rolname, {_RIGHTS}
    FROM pg_default_acl JOIN pg_namespace ON pg_namespace.oid = defaclnamespace
    CROSS JOIN aclexplode(defaclacl) JOIN pg_roles ON pg_roles.oid = grantee
    WHERE nspname = %s AND defaclobjtype = 'r' AND pg_has_role(defaclrole, 'USAGE')
    GROUP BY defaclrole, rolname ORDER BY rolname
"""
_IN_SCHEMA = """
    relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = %s)
    AND pg_get_userbyid(grantee) = %s AND grantor = relowner AND pg_has_role(relowner, 'USAGE')
"""
_TABLE_RIGHTS = f"""
    SELECT relname, relkind = 'S', {_RIGHTS} FROM pg_class, aclexplode(relacl)
    WHERE {_IN_SCHEMA} GROUP BY relname, relkind ORDER BY relname
"""
_COLUMN_RIGHTS = f"""
    SELECT relname, attname, privilege_type, is_grantable
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid, aclexplode(attacl)
    WHERE {_IN_SCHEMA} AND NOT attisdropped
"""
_DATABASE_RIGHTS = """
    SELECT coalesce(rolname, 'public'), privilege_type
    FROM pg_database, aclexplode(datacl) LEFT JOIN pg_roles ON pg_roles.oid = grantee
    WHERE datname = current_database()
"""


def take_back(connection: Connection, only: str | None = None) -> None:
    """From one role, or from all. Rights that we may not revoke are passed over."""
    lock_schema(connection)
    session = driver(connection)
    relations = Relations.find(session)
    on_database = set(session.execute(_DATABASE_RIGHTS).fetchall())
    for grantor, role, found in session.execute(_DEFAULT_RIGHTS, [relations.schema]).fetchall():
        if only not in (None, role) or (rights := sorted(found)) not in (_READER, _WRITER):
            continue
        rows = session.execute(_TABLE_RIGHTS, [relations.schema, role]).fetchall()
        held = {name: sorted(each) for name, _, each in rows}
        # An owner may well make a reader of every table, but the release also took this away.
        told_apart = only or rights == _WRITER or ("public", "TEMPORARY") not in on_database
        if (
            told_apart
            and (role, "CONNECT") in on_database
            and held.get(REVISION_TABLE) == _READER
            and held.keys().isdisjoint(relations.sequences)
        ):
            ours = (*relations.tables, REVISION_TABLE)
            others = [name for name, is_sequence, _ in rows if not is_sequence and name not in ours]
            _revoke(session, relations, grantor, role, [n for n in others if held[n] == rights])


def _revoke(
    session: psycopg.Connection[Any], ours: Relations, grantor: str, role: str, tables: list[str]
) -> None:
    grantee = sql.Identifier(role)
    future = sql.SQL(
        "ALTER DEFAULT PRIVILEGES FOR ROLE {} IN SCHEMA {} REVOKE ALL ON TABLES FROM {}"
    )
    session.execute(future.format(sql.Identifier(grantor), sql.Identifier(ours.schema), grantee))
    if not tables:
        return
    # These are the owner's own, and go with any revocation on their table.
    columns = session.execute(_COLUMN_RIGHTS, [ours.schema, role]).fetchall()
    session.execute(sql.SQL("REVOKE ALL ON {} FROM {}").format(ours.listed(tables), grantee))
    for table, column, right, grantable in columns:
        grant = sql.SQL("GRANT {} ({}) ON {} TO {}" + " WITH GRANT OPTION" * grantable)
        session.execute(
            grant.format(sql.SQL(right), sql.Identifier(column), ours.listed([table]), grantee)
        )
    LOGGER.warning(
        "%s has lost the rights that an earlier tactician-store gave it on other tables: %s. "
        "Grant again any that it should have.",
        role,
        ", ".join(tables),
    )
