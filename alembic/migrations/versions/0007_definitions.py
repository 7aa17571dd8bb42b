"""What each file version defines.

It is null for the versions that are stored already, until their files are ingested again.
"""

from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.execute("ALTER TABLE file_version ADD COLUMN IF NOT EXISTS definitions bytea")
    # The client has compressed them.
    op.execute("ALTER TABLE file_version ALTER COLUMN definitions SET STORAGE EXTERNAL")
