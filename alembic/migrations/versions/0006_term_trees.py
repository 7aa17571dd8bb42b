"""The trees of each file version's terms.

They are null for the versions that are stored already, until their files are ingested again.
"""

from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.execute("ALTER TABLE file_version ADD COLUMN IF NOT EXISTS trees bytea")
    # The client has compressed them.
    op.execute("ALTER TABLE file_version ALTER COLUMN trees SET STORAGE EXTERNAL")
    op.execute("""
        CREATE INDEX IF NOT EXISTS ix_version_without_trees ON file_version (id)
        WHERE trees IS NULL AND proofs > 0
    """)
