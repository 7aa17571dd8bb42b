"""Brings a database's schema up to this client's."""

from importlib import resources

from sqlalchemy import Connection, text

from tactician_store.errors import TacticianStoreError
from tactician_store.store.locks import lock_schema
from tactician_store.store.schema import REVISION, REVISION_TABLE


def migrate(connection: Connection, *, upgrade: bool) -> None:
    """Give an empty database the schema, and with `upgrade`, an older store what it lacks.

    With nothing missing, this only reads.
    """
    if _revision(connection) == REVISION:
        return
    lock_schema(connection)
    if (found := _revision(connection)) == REVISION:
        return
    if found and not upgrade:  # it would lock out every teammate who has the older client
        raise TacticianStoreError(
            f"the store's schema is at revision {found}, older than this client's ({REVISION}). "
            "Have its owner run `tactician-store migrate`, or use the version that your team uses."
        )
    encoding = connection.scalar(text("SHOW server_encoding"))
    if encoding != "UTF8":
        raise TacticianStoreError(
            f"the database's encoding is {encoding}, which cannot hold Coq's notations. "
            "Use one made with `createdb --encoding UTF8 --template template0`."
        )

    # Importing Alembic takes longer than most commands do.
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    folder = str(resources.files("tactician_store.migrations"))
    config.set_main_option("script_location", folder.replace("%", "%%"))
    command.upgrade(config, REVISION)


def _revision(connection: Connection) -> str:
    # Not to_regclass: its cache can miss a table that was made while we waited for the lock.
    exists = text(
        "SELECT 1 FROM pg_tables WHERE tablename = :name "
        "AND schemaname = ANY(current_schemas(false))"
    )
    if not connection.scalar(exists, {"name": REVISION_TABLE}):
        return ""
    found: str = connection.scalar(text(f"SELECT version_num FROM {REVISION_TABLE}")) or ""
    if found > REVISION:
        raise TacticianStoreError(
            f"the store's schema is at revision {found}, newer than this client's ({REVISION}). "
            "Upgrade tactician-store to the version that your team uses."
        )
    return found
