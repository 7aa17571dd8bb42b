"""The migrations give the declared schema, once, and only to a client that knows it."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import resources

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import create_engine, inspect

from tactician_store.errors import TacticianStoreError
from tactician_store.store import Database, schema


def test_migrations_give_the_declared_schema(database, db_url):
    engine = create_engine("postgresql+psycopg://", creator=lambda: psycopg.connect(db_url))
    options = {"version_table": schema.REVISION_TABLE, "compare_server_default": True}
    with engine.connect() as connection:
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, schema.metadata) == []
        # Alembic does not compare primary keys.
        for table in schema.metadata.tables.values():
            key = inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()
    engine.dispose()


def test_the_client_expects_the_last_migration():
    scripts = ScriptDirectory(str(resources.files("tactician_store.migrations")))
    assert scripts.get_heads() == [schema.REVISION]


def test_many_clients_open_an_empty_database_at_once(db_url):
    def status(_):
        with Database(db_url) as database:
            return database.status()

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(status, range(6))) == [[]] * 6


def test_a_current_schema_does_not_import_alembic(database, db_url):
    script = (
        "import sys; from tactician_store.store import Database; "
        "Database(sys.argv[1]).close(); print('alembic' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script, db_url], text=True) == "False\n"


def test_a_newer_schema_asks_for_an_upgrade(database, db_url):
    with psycopg.connect(db_url) as connection:
        connection.execute("UPDATE schema_revision SET version_num = '9999'")
    with pytest.raises(TacticianStoreError, match=r"revision 9999, newer .* Upgrade tactician"):
        Database(db_url)


def test_an_older_schema_waits_for_its_owner(database, db_url):
    with psycopg.connect(db_url) as connection:
        connection.execute("UPDATE schema_revision SET version_num = '0000'")
    with pytest.raises(TacticianStoreError, match=r"0000, older .* `tactician-store migrate`"):
        Database(db_url)


def test_another_programs_database_is_left_as_it_was(db_url):
    with psycopg.connect(db_url, autocommit=True) as connection:
        connection.execute("CREATE TABLE run (x int)")
        with pytest.raises(TacticianStoreError, match="give the store an empty one"):
            Database(db_url)
        tables = connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        assert tables.fetchall() == [("run",)]
