"""Which of a database's tables and sequences are the store's."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import psycopg
from psycopg import sql

from tactician_store.store.schema import REVISION_TABLE, metadata

_QUERY = """
    WITH ours AS (SELECT to_regclass(name) AS oid FROM unnest(%(tables)s::text[]) AS name),
    sequences AS (
        SELECT pg_class.oid, relname FROM pg_class
        JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = pg_class.oid
        WHERE relkind = 'S' AND refclassid = classid AND refobjid IN (SELECT oid FROM ours)
    )
    SELECT nspname, pg_get_userbyid(relowner), ARRAY(SELECT relname::text FROM sequences),
        NOT EXISTS (
            SELECT FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
            WHERE relkind IN ('r', 'p', 'f') AND nspname !~ '^(pg_|information_schema$)'
            AND pg_class.oid <> ALL(SELECT oid FROM ours))
    FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE pg_class.oid = %(revision)s::regclass
"""


@dataclass(frozen=True)
class Relations:
    schema: str
    owner: str
    sequences: list[str]
    alone: bool  # whether the database has no other table
    tables: tuple[str, ...] = tuple(metadata.tables)  # all but the one that holds the revision

    @classmethod
    def find(cls, session: psycopg.Connection[Any]) -> Self:
        names = {"tables": [*cls.tables, REVISION_TABLE], "revision": REVISION_TABLE}
        [found] = session.execute(_QUERY, names).fetchall()
        return cls(*found)

    def listed(self, names: Iterable[str]) -> sql.Composed:
        """Names in the store's schema, as a statement lists them."""
        return sql.SQL(", ").join(sql.Identifier(self.schema, name) for name in names)
