"""Runs migrations on the connection that the store hands over, inside its transaction."""

from alembic import context

from tactician_store.store import schema

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=schema.metadata,
    version_table=schema.REVISION_TABLE,
)
context.run_migrations()
