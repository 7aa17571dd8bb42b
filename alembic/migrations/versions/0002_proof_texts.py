"""Each proof's text, its section variables, and what is needed to skip it.

They are null for the proofs that are stored already, until their files are ingested again.
"""

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.execute("""
        ALTER TABLE proof
            ADD COLUMN statement text,
            ADD COLUMN source text,
            ADD COLUMN variables text[],
            ADD COLUMN context text
    """)
    op.execute("CREATE INDEX ix_file_version_module ON file_version (module)")
