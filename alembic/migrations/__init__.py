"""The Alembic migrations, which are the only way a schema comes to exist."""
